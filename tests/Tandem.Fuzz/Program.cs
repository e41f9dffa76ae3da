using System.Text;
using SharpFuzz;

namespace Tandem.Fuzz;

/// <summary>The steps of <c>tests/fuzz/run</c>.</summary>
internal static class Program
{
    private const string Usage = """
        usage: Tandem.Fuzz list
               Tandem.Fuzz instrument FOLDER       adds coverage counters to the copy of this program in FOLDER
               Tandem.Fuzz seed TARGET FOLDER      writes FOLDER/seeds and FOLDER/words
               Tandem.Fuzz serve TARGET            runs the inputs of afl-fuzz
               Tandem.Fuzz replay TARGET FILE...   runs each file, and says what it cost or broke
        """;

    // The processor's time, since the clock's says nothing on a busy machine.
    private static readonly TimeSpan MaxTime = TimeSpan.FromSeconds(5);

    private static int Main(string[] arguments)
    {
        switch (arguments)
        {
            case ["list"]:
                Console.WriteLine(string.Join('\n', Target.ByName.Keys));
                return 0;
            case ["instrument", var folder]:
                Instrument(folder);
                return 0;
            case ["seed", var name, var folder] when Target.ByName.TryGetValue(name, out var create):
                WriteSeeds(create(folder), folder);
                return 0;
            case ["serve", var name] when Target.ByName.TryGetValue(name, out var create):
                Serve(create);
                return 0;
            case ["replay", var name, .. var files] when Target.ByName.TryGetValue(name, out var create):
                return Replay(create, files);
            default:
                Console.Error.WriteLine(Usage);
                return 2;
        }
    }

    private static void Instrument(string folder)
    {
        foreach (string project in "Sip Net Patterns Script Data Proxy Modules Scenarios Testing".Split())
        {
            Fuzzer.Instrument(Path.Combine(folder, $"Tandem.{project}.dll"), _ => true, Options.Value);
        }
    }

    private static void WriteSeeds(Target target, string folder)
    {
        string seeds = Directory.CreateDirectory(Path.Combine(folder, "seeds")).FullName;
        foreach ((int index, string seed) in target.Seeds().Distinct().Index())
        {
            File.WriteAllText(Path.Combine(seeds, $"{index}"), seed, Encoding.Latin1);
        }

        IEnumerable<string> escaped =
            target.Words.Split(' ').Select(word => string.Concat(word.Select(letter => $"\\x{(int)letter:x2}")));
        File.WriteAllLines(Path.Combine(folder, "words"), escaped.Select(word => $"\"{word}\""));
    }

    private static void Serve(Func<string, Target> create)
    {
        // Instrumented code cannot run before the first input, which brings the memory for its counters.
        var target = new Lazy<Target>(() => create(Path.GetTempPath()));
        Fuzzer.OutOfProcess.Run(stream =>
        {
            using var input = new MemoryStream();
            stream.CopyTo(input);
            Measure(target.Value, input.ToArray());
        });
    }

    private static int Replay(Func<string, Target> create, string[] files)
    {
        DirectoryInfo scratch = Directory.CreateTempSubdirectory("tandem-fuzz-");
        Target target = create(scratch.FullName);
        int faults = 0;
        foreach (string file in files)
        {
            Console.Write($"{file}: ");
            try
            {
                long before = GC.GetAllocatedBytesForCurrentThread();
                TimeSpan spent = Measure(target, File.ReadAllBytes(file));
                long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
                Console.WriteLine($"{spent.TotalMilliseconds:F0} ms, {allocated >> 20} MB allocated");
            }
            catch (Exception fault)
            {
                Console.WriteLine(fault);
                faults++;
            }
        }

        scratch.Delete(recursive: true);
        return faults == 0 ? 0 : 1;
    }

    private static TimeSpan Measure(Target target, byte[] input)
    {
        TimeSpan before = Environment.CpuUsage.TotalTime;
        target.Run(input);
        TimeSpan spent = Environment.CpuUsage.TotalTime - before;
        return spent <= MaxTime ? spent : throw new TimeoutException($"The input took {spent.TotalSeconds:F1} s.");
    }
}
