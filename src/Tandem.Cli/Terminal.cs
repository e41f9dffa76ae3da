using System.Text;
using Tandem.Cli.Hosting;

namespace Tandem.Cli;

/// <summary>The three standard streams.</summary>
internal sealed class Terminal(Stream input, Stream output, Stream error) : IDisposable
{
    public Stream Input => input;

    public Stream Output => output;

    public Stream Error => error;

    /// <summary>Whether the streams are those that <see cref="Console"/> can be asked about.</summary>
    public bool IsOfProcess { get; private init; }

    public static Terminal OfProcess() => OperatingSystem.IsWindows()
        ? new(Console.OpenStandardInput(), Console.OpenStandardOutput(), Console.OpenStandardError())
        {
            IsOfProcess = true,
        }
        : new(new DescriptorStream(0), new DescriptorStream(1), new DescriptorStream(2)) { IsOfProcess = true };

    public void Say(string text) => output.Write(Encoding.UTF8.GetBytes(text + "\n"));

    public void Complain(string text) => error.Write(Encoding.UTF8.GetBytes(text + "\n"));

    public void Dispose()
    {
        input.Dispose();
        output.Dispose();
        error.Dispose();
    }
}
