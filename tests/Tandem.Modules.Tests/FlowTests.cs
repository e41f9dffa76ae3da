using System.Reflection;
using System.Text.RegularExpressions;
using Tandem.Proxy.Rpc;
using Tandem.Proxy.Tracing;
using Tandem.Testing.Flows;

namespace Tandem.Modules.Tests;

/// <summary>Plays each file under <c>flows/</c>, or under the folder that <c>TANDEM_FLOWS</c> names.</summary>
public sealed class FlowTests
{
    private static readonly string Folder = Environment.GetEnvironmentVariable("TANDEM_FLOWS")
        ?? typeof(FlowTests).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>().Single(data => data.Key == "Flows").Value;

    public static IEnumerable<TheoryDataRow<string>> Flows() => Directory
        .EnumerateFiles(Folder, "*.flow", SearchOption.AllDirectories)
        .Select(path => Path.GetRelativePath(Folder, path))
        .Order(StringComparer.Ordinal)
        .Select(name => new TheoryDataRow<string>(name) { Label = name });

    [Theory]
    [MemberData(nameof(Flows))]
    public void Flow_passes(string name)
    {
        FlowResult result = new FlowPlayer(ModuleCatalog.Parts()).PlayFile(Path.Combine(Folder, name));

        Assert.True(result.Passed, result.ToString());
    }

    [Fact]
    public void Tracing_changes_no_flow_and_each_call_can_be_told()
    {
        // One flow in four keeps this quick.
        List<string> faults = [];
        foreach (string path in Flows().Chunk(4).Select(rows => Path.Combine(Folder, rows[0].Data)))
        {
            CallTracer traces = null;
            var player = new FlowPlayer(ModuleCatalog.Parts())
            {
                Prepare = server => (traces = server.Server.Traces).Start(new TraceFilter("*"), TimeSpan.FromDays(1)),
            };
            FlowResult result = player.PlayFile(path);
            faults.AddRange(result.Passed ? [] : [result.ToString()]);
            foreach (CallStory story in traces.Calls.Select(call => new CallStory(call.Copy())))
            {
                string told = StoryText.Of(story, isFull: true) + StoryText.Of(story, isFull: false);
                bool isFit = told.StartsWith("Call ", StringComparison.Ordinal)
                    && !told.Any(letter => letter != '\n' && char.IsControl(letter))
                    && !Regex.IsMatch(JsonAnswer.Value(StoryValue.Of(story)), @"response=\W*[0-9a-f]{32}");
                faults.AddRange(isFit ? [] : [$"{path}:\n{told}"]);
            }
        }

        Assert.True(faults.Count == 0, string.Join('\n', faults));
    }
}
