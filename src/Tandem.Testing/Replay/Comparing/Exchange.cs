using Tandem.Net;

namespace Tandem.Testing.Replay;

/// <summary>A message that one of the two servers sent, and that waits for its twin from the other.</summary>
/// <param name="Form">Its text without the values that are the server's own.</param>
/// <param name="IsTimed">Whether a timer caused it, and no message.</param>
internal sealed record Sent(WireMessage Message, string Form, bool IsTimed)
{
    /// <summary>For a captured one its own packet, and else the last that was played.</summary>
    public long Packet { get; init; }

    /// <summary>The lines that led to it.</summary>
    public IReadOnlyList<Culprit> Origin { get; init; } = [];

    /// <summary>What the script did to it.</summary>
    public Trail? Trail { get; init; }

    public int Size => 3 * Form.Length;
}

/// <summary>A message that came in.</summary>
/// <param name="Code">0 for a request.</param>
internal readonly record struct Input(string Method, int Code, DateTimeOffset At);

/// <summary>One transaction of both servers: a request, its branches and replies, its CANCEL and its ACK.</summary>
internal sealed class Exchange(ExchangeKey key)
{
    /// <summary>Of each of its lists. With more messages unpaired, they are judged at once.</summary>
    public const int MaxItems = 64;

    private readonly List<ulong> _seen = [];
    private readonly List<Input> _inputs = [];

    public ExchangeKey Key => key;

    /// <summary>False if it began before the capture, so that nothing of it is played.</summary>
    public bool IsPlayed { get; init; }

    public DateTimeOffset ActiveAt { get; set; }

    public DateTimeOffset LastInputAt { get; private set; }

    public long LastInputPacket { get; private set; }

    /// <summary>What Kamailio sent and Tandem has not.</summary>
    public List<Sent> Captured { get; } = [];

    /// <summary>What Tandem sent and Kamailio has not.</summary>
    public List<Sent> Replayed { get; } = [];

    /// <summary>What came in after something of <see cref="Captured"/> that Tandem must send first.</summary>
    public List<WireMessage> Held { get; } = [];

    public List<Finding> Findings { get; } = [];

    public OwnValues Values { get; } = new();

    public Trail Trail { get; } = new();

    /// <summary>Where Tandem has sent the request.</summary>
    public List<Endpoint> Tried { get; } = [];

    /// <summary>Whether Kamailio has passed the request on.</summary>
    public bool WasRelayed { get; set; }

    /// <summary>Whether Tandem has sent a final reply.</summary>
    public bool IsAnswered { get; set; }

    /// <summary>Why a difference in what was sent, or where, would prove nothing.</summary>
    public Doubt Doubt { get; set; }

    /// <summary>The user of a REGISTER, or one whom the script has looked up.</summary>
    public string? User { get; set; }

    /// <summary>The Contact headers of a REGISTER.</summary>
    public string? Contacts { get; set; }

    /// <summary>What was last counted against the limit on memory.</summary>
    public int CountedSize { get; set; }

    public bool IsRetired { get; set; }

    public int Size =>
        (2 * (key.CallId.Length + key.Method.Length + (Contacts?.Length ?? 0)))
        + Values.Size
        + Trail.Size
        + Captured.Sum(sent => sent.Size)
        + Replayed.Sum(sent => sent.Size)
        + Held.Sum(held => held.Traffic.Bytes.Length)
        + Findings.Sum(finding => finding.Size);

    public IReadOnlyList<Input> Inputs => _inputs;

    public void NoteInput(WireMessage input)
    {
        (LastInputAt, LastInputPacket) = (input.Time, input.Traffic.Number);
        Values.NoteGiven(input);
        _inputs.RemoveRange(0, _inputs.Count < MaxItems ? 0 : 1);
        _inputs.Add(new Input(input.Method, input.Code, input.Time));
    }

    /// <summary>False if a message with this fingerprint was sent before.</summary>
    public bool IsNew(ulong fingerprint)
    {
        if (_seen.Contains(fingerprint))
        {
            return false;
        }

        _seen.RemoveRange(0, _seen.Count < 4 * MaxItems ? 0 : 1);
        _seen.Add(fingerprint);
        return true;
    }
}
