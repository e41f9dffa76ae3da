using System.Reflection;

namespace Tandem.Scenarios.Tests;

/// <summary>Plays each file under cases/ in memory.</summary>
public sealed class CaseTests
{
    private static readonly string Root =
        typeof(CaseTests)
            .Assembly.GetCustomAttributes<AssemblyMetadataAttribute>()
            .Single(data => data.Key == "Cases")
            .Value;

    public static TheoryData<string> Cases =>
    [
        .. from path in Directory.EnumerateFiles(Root, "*.case", SearchOption.AllDirectories)
           where !File.ReadLines(path).Contains("# Needs a real network.")
           select Path.GetRelativePath(Root, path),
    ];

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_case_plays_as_it_was_recorded(string name) => Play(name, workers: 1);

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_case_plays_the_same_with_its_calls_on_three_workers(string name) => Play(name, workers: 3);

    [Theory]
    [InlineData("routes/caller.case", "Route: <sip:127.0.0.11;lr>,", "Route: <sip:127.0.0.12;lr>,")]
    [InlineData("authentication/md5.case", "password opal", "password ruby")]
    [InlineData("actions/arithmetic.case", "square 42.25", "square 42.26")]
    [InlineData("media/stream-g729.case", "payload 448e", "payload 448f")]
    [InlineData("flow/pauses.case", "after 0.25s", "after 0.35s")]
    [InlineData("flow/unexpected-bye.case", "=== exit 1", "=== exit 0")]
    public void A_case_with_a_wrong_answer_fails(string name, string right, string wrong)
    {
        using var stage = new Stage();
        var file = CaseFile.Parse(File.ReadAllText(Path.Combine(Root, name)).Replace(right, wrong));

        Assert.ThrowsAny<Xunit.Sdk.XunitException>(() => new CasePlayer(stage).Play(file));
    }

    private static void Play(string name, int workers)
    {
        using var stage = new Stage { Workers = workers };
        new CasePlayer(stage).Play(CaseFile.Parse(File.ReadAllText(Path.Combine(Root, name))));
    }
}
