using System.Text;
using Tandem.Cli.Hosting;

namespace Tandem.Cli;

/// <summary>The three standard streams.</summary>
internal sealed class Terminal(Stream input, Stream output, Stream error) : IDisposable
{
    public Stream Input => input;

    public Stream Output => output;

    public Stream Error => error;

    public static Terminal OfProcess() => OperatingSystem.IsWindows()
        ? new(Console.OpenStandardInput(), Console.OpenStandardOutput(), Console.OpenStandardError())
        : new(new DescriptorStream(0), new DescriptorStream(1), new DescriptorStream(2));

    public void Say(string text) => output.Write(Encoding.UTF8.GetBytes(text + "\n"));

    public void Complain(string text) => error.Write(Encoding.UTF8.GetBytes(text + "\n"));

    public void Dispose()
    {
        input.Dispose();
        output.Dispose();
        error.Dispose();
    }
}
