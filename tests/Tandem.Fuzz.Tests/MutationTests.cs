using System.Text;

namespace Tandem.Fuzz.Tests;

/// <summary>The fuzzer's targets, on the same mutations of their seeds each time. TANDEM_SEED=2 tries others.</summary>
public sealed class MutationTests : IDisposable
{
    private readonly string _folder = Directory.CreateTempSubdirectory("tandem-fuzz-").FullName;

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    [Theory]
    [InlineData("message", 4000)]
    [InlineData("sdp", 4000)]
    [InlineData("script", 400)]
    [InlineData("pattern", 2000)]
    [InlineData("rules", 1000)]
    [InlineData("scenario", 1000)]
    [InlineData("capture", 600)]
    [InlineData("rpc", 600)]
    [InlineData("document", 3000)]
    public void A_mutated_input_is_read_or_refused(string name, int count)
    {
        int seed = int.TryParse(Environment.GetEnvironmentVariable("TANDEM_SEED"), out int chosen) ? chosen : 1;
        Target target = Target.ByName[name](_folder);
        string[] seeds = [.. target.Seeds().Distinct()];
        var mutator = new Mutator(new Random(seed), seeds, target.Words.Split(' '));
        Assert.True(seeds.Length >= 100, $"{name} has only {seeds.Length} seeds");

        for (int i = 0; i < count; i++)
        {
            byte[] input = Encoding.Latin1.GetBytes(mutator.Next());
            if (Record.Exception(() => target.Run(input)) is { } fault)
            {
                string kept = Path.Combine(AppContext.BaseDirectory, $"{name}-{seed}-{i}.input");
                File.WriteAllBytes(kept, input);
                Assert.Fail($"`Tandem.Fuzz replay {name} {kept}` gives {fault}");
            }
        }
    }
}
