using System.Diagnostics;
using System.Globalization;
using System.Text.Json;

namespace Tandem.Benchmarks;

/// <summary>Measures glibc in a process of its own, since nothing else can stop a call of regexec(3).</summary>
internal static class PeerProcess
{
    public const string Verb = "--peer";

    public static TimeSpan Deadline { get; } = TimeSpan.FromSeconds(3);

    /// <summary>Null if glibc was still searching at the <see cref="Deadline"/>.</summary>
    public static Measurement? Measure(int caseIndex, int length)
    {
        string program = Path.Combine(AppContext.BaseDirectory, "Tandem.Benchmarks");
        var start = new ProcessStartInfo(program, [Verb, $"{caseIndex}", $"{length}"])
        {
            RedirectStandardOutput = true,
        };
        using Process process = Process.Start(start)!;

        // The deadline does not count the start of the runtime.
        process.StandardOutput.ReadLine();
        if (!process.WaitForExit(Deadline))
        {
            process.Kill();
            process.WaitForExit();
            return null;
        }

        return process.ExitCode == 0
            ? JsonSerializer.Deserialize<Measurement>(process.StandardOutput.ReadToEnd())
            : throw new InvalidOperationException($"{PatternCase.All[caseIndex]}: glibc ended with {process.ExitCode}");
    }

    /// <summary>The other process's side.</summary>
    public static void Serve(string caseIndex, string length)
    {
        PatternCase each = PatternCase.All[int.Parse(caseIndex, CultureInfo.InvariantCulture)];

        // Nor does it count the serializer's first use.
        Console.WriteLine(JsonSerializer.Serialize(new Measurement(default, default)));
        Measurement measurement = GlibcEngine.Measure(each, int.Parse(length, CultureInfo.InvariantCulture));
        Console.WriteLine(JsonSerializer.Serialize(measurement));
    }
}
