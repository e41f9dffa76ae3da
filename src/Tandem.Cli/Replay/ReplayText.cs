using System.Globalization;
using Tandem.Proxy.Tracing;
using Tandem.Testing.Replay;

namespace Tandem.Cli.Replay;

/// <summary>The report of a replay, for people.</summary>
internal static class ReplayText
{
    /// <summary>Of each section. The JSON report has all.</summary>
    public const int MaxGroups = 50;

    private const int ConditionsPerLine = 10;

    public static string Write(ReplayResult result)
    {
        List<string> lines = [];
        AddGroups(lines, "difference", result.Differences);
        AddGroups(lines, "unproven", result.Unproven);
        AddSection(lines, "Not compared:", result.Skipped.Select(each => $"{Number(each.Value),8}  {Explain(each.Key)}"));
        AddSection(lines, "Notes:", Notes(result).Select(note => $"  {note}"));
        string seconds = result.Duration.TotalSeconds.ToString("N1", CultureInfo.InvariantCulture);
        lines.Add($"{Count(result.Packets, "packet")} in {seconds} s: played {Count(result.Played, "message")} "
            + $"to {string.Join(", ", result.Sockets)}");
        lines.Add(Verdict(result));
        return string.Join('\n', lines.Select(Printable.Line));
    }

    public static string Explain(Doubt doubt) => doubt == Doubt.Registrations
        ? "it may come from a registration that was made before the capture"
        : "it may come from when each server found that a gateway was down, or up again";

    private static string Explain(Skip skip) => skip switch
    {
        Skip.BeganEarlier => "messages whose request is not in the capture: it came earlier, or over TLS",
        Skip.Truncated => "messages of which the capture kept only the start; `tcpdump -s 0` keeps all",
        Skip.LostPacket => "messages of transactions of which the capture has lost a packet",
        Skip.Encrypted => "TLS connections",
        Skip.UnreadableLeg => "messages of transactions that go on over TLS or WebSocket",
        Skip.UnreadableStream => "stretches of TCP that are incomplete, or not SIP, such as WebSocket",
        Skip.Race => "messages that depend on which of two came first, such as a 180 that a 200 overtook",
        Skip.EndOfCapture => "messages that were due as the capture ended",
        Skip.Elsewhere => "messages between others, or from the server to itself",
        Skip.Retransmission => "retransmissions",
        Skip.MediaCommand => "commands to a media relay that the capture lacks, or whose message it lacks",
        _ => "probes and pings of a round that only one of the two servers had reached",
    };

    private static string Number(long count) => count.ToString("N0", CultureInfo.InvariantCulture);

    private static string Count(long count, string noun) => $"{Number(count)} {noun}{(count == 1 ? "" : "s")}";

    // A file is named where it changes.
    private static IEnumerable<string> Conditions(IReadOnlyList<ScriptLine> met) => met
        .Select((line, at) => $"{(at > 0 && met[at - 1].Path == line.Path ? "" : $"{line.Path}:")}{line.Line} {line.Part}")
        .Chunk(ConditionsPerLine)
        .Select((some, at) => (at == 0 ? "  = the conditions on its way: " : "    ") + string.Join(", ", some));

    private static string Verdict(ReplayResult result)
    {
        long differing = result.Differences.Sum(group => group.Count);
        long unproven = result.Unproven.Sum(group => group.Count);
        string commands = result.SameCommands == 0 ? "" : $" and {Count(result.SameCommands, "media command")}";
        string verdict = differing == 0
            ? "no difference"
            : $"{Count(differing, "difference")} of {Count(result.Differences.Count, "sort")}";
        return $"{Count(result.Same, "message")}{commands} would leave the same; {verdict}"
            + (unproven == 0 ? "" : $"; {Number(unproven)} unproven");
    }

    private static IEnumerable<string> Notes(ReplayResult result)
    {
        if (result.Fault is { } fault)
        {
            yield return $"The capture was not read to its end: {fault.Message}.";
        }

        if (result.FollowedChoices > 0)
        {
            string choices = Count(result.FollowedChoices, "choice");
            yield return $"{choices} of a gateway by chance or in turn followed Kamailio's.";
        }

        if (result.GuessedNames.Count > 0)
        {
            yield return "Without a DNS answer, these names led where Kamailio sent: "
                + $"{string.Join(", ", result.GuessedNames)}.";
        }

        if (result.UnknownNames.Count > 0)
        {
            yield return "These names led nowhere; `--host` gives them addresses: "
                + $"{string.Join(", ", result.UnknownNames)}.";
        }

        if (result.HeldWrites > 0)
        {
            string unseen = result.DroppedWrites == 0 ? "" : $" Later reads did not see {Number(result.DroppedWrites)}.";
            yield return $"Held back {Count(result.HeldWrites, "write")} to databases and files.{unseen}";
        }

        if (result.HeldRequests > 0)
        {
            yield return $"Held back {Count(result.HeldRequests, "request")} to HTTP servers, Redis and the shell.";
        }

        foreach (string error in result.Errors)
        {
            yield return $"Tandem logged: {error}";
        }
    }

    private static void AddSection(List<string> lines, string heading, IEnumerable<string> items)
    {
        if (items.Any())
        {
            lines.AddRange([heading, .. items, ""]);
        }
    }

    private static void AddGroups(List<string> lines, string label, IReadOnlyList<DifferenceGroup> groups)
    {
        foreach (DifferenceGroup group in groups.Take(MaxGroups))
        {
            string packets = string.Join(", ", group.Packets) + (group.Count > DifferenceGroup.MaxPackets ? ", ..." : "");
            lines.Add($"{label}: {group.Summary} ({Count(group.Count, "time")}; packet {packets})");
            lines.AddRange(group.Lines.Select(line => $"    {line}"));
            foreach (ScriptLine line in group.Script)
            {
                lines.Add($"  --> {line.Path}:{line.Line}: {line.Text}");
                lines.Add($"      {line.Part}");
            }

            lines.AddRange(group.Conditions.Count < 2 ? [] : Conditions(group.Conditions));
            lines.AddRange(group.Consequences.Select(each => $"  = then {each.Key} ({Count(each.Value, "time")})"));
            lines.AddRange(group.Doubt == Doubt.None ? [] : [$"  = {Explain(group.Doubt)}"]);
            lines.AddRange(group.CallId is "" ? [""] : [$"  = Call-ID of this example: {group.CallId}", ""]);
        }

        if (groups.Count > MaxGroups)
        {
            lines.AddRange([$"{label}: {Number(groups.Count - MaxGroups)} more sorts, which `--json` lists", ""]);
        }
    }
}
