using Tandem.Net;

namespace Tandem.Testing.Replay;

/// <summary>What was not compared.</summary>
internal enum Skip
{
    BeganEarlier,
    Truncated,
    LostPacket,
    Encrypted,
    UnreadableLeg,
    UnreadableStream,
    Race,
    EndOfCapture,
    Elsewhere,
    Retransmission,
    MediaCommand,
    Probe,
}

/// <summary>A line of the script as a report shows it.</summary>
internal sealed record ScriptLine(string Path, int Line, string Text, string Part);

/// <summary>Equal differences. Its texts are masked, and may hold control characters.</summary>
internal sealed class DifferenceGroup(DifferenceKind kind, string summary, Doubt doubt)
{
    public const int MaxPackets = 5;

    public const int MaxConsequences = 16;

    public DifferenceKind Kind => kind;

    public string Summary => summary;

    public Doubt Doubt => doubt;

    public long Count { get; set; }

    /// <summary>The first of them.</summary>
    public SortedSet<long> Packets { get; } = [];

    /// <summary>Of the example.</summary>
    public string CallId { get; set; } = "";

    /// <summary>The example: what Kamailio did after <c>- </c>, and what Tandem would after <c>+ </c>.</summary>
    public IReadOnlyList<string> Lines { get; set; } = [];

    public IReadOnlyList<ScriptLine> Script { get; set; } = [];

    /// <summary>The conditions that the example met on its way, with <c>yes</c> or <c>no</c> as their part.</summary>
    public IReadOnlyList<ScriptLine> Conditions { get; set; } = [];

    /// <summary>What else differed in the same transactions from then on, and how often.</summary>
    public OrderedDictionary<string, long> Consequences { get; } = [];
}

/// <summary>What a replay found.</summary>
internal sealed class ReplayResult
{
    public long Packets { get; set; }

    public TimeSpan Duration { get; set; }

    /// <summary>The sockets that were taken for the server's.</summary>
    public IReadOnlyList<string> Sockets { get; set; } = [];

    /// <summary>The messages that were given to the config.</summary>
    public long Played { get; set; }

    /// <summary>The messages that both servers sent alike.</summary>
    public long Same { get; set; }

    /// <summary>The commands that both gave a media relay alike.</summary>
    public long SameCommands { get; set; }

    /// <summary>The most frequent first.</summary>
    public IReadOnlyList<DifferenceGroup> Differences { get; set; } = [];

    /// <summary>Differences that may come from what Kamailio knew before the capture.</summary>
    public IReadOnlyList<DifferenceGroup> Unproven { get; set; } = [];

    public SortedDictionary<Skip, long> Skipped { get; } = [];

    /// <summary>The choices, free to chance or to a turn, for which the capture was followed.</summary>
    public long FollowedChoices { get; set; }

    /// <summary>Names without a captured answer, whose addresses were taken from where Kamailio sent.</summary>
    public IReadOnlyList<string> GuessedNames { get; set; } = [];

    public IReadOnlyList<string> UnknownNames { get; set; } = [];

    public long HeldWrites { get; set; }

    /// <summary>Those that later reads did not see.</summary>
    public long DroppedWrites { get; set; }

    /// <summary>The HTTP requests, Redis commands and shell commands that were not really made.</summary>
    public long HeldRequests { get; set; }

    /// <summary>The first errors that Tandem logged, masked.</summary>
    public IReadOnlyList<string> Errors { get; set; } = [];

    /// <summary>Why the capture could not be read to its end, if it could not.</summary>
    public CaptureException? Fault { get; set; }

    public void Count(Skip skip, long count = 1)
    {
        if (count > 0)
        {
            Skipped[skip] = Skipped.GetValueOrDefault(skip) + count;
        }
    }
}
