using System.Text;

namespace Tandem.Proxy.Tracing;

/// <summary>Tells the messages of one call in order: which repeats another, and which passes another on.</summary>
internal sealed class MessageTeller(Secrets secrets)
{
    private readonly Message _parsed = new();
    private readonly HashSet<(bool IsIncoming, Endpoint Peer, string Bytes)> _seen = [];
    private readonly List<(StoryMessage Message, string SecondBranch)> _received = [];

    public StoryMessage Tell(long at, RecordedMessage recorded)
    {
        string text = Encoding.UTF8.GetString(recorded.Bytes);
        string transport = recorded.Transport.ToString().ToLowerInvariant();
        var message = new StoryMessage(
            at, recorded.IsIncoming, $"{transport}:{recorded.Peer}", $"{transport}:{recorded.Local}", secrets.Mask(text))
        {
            IsRepeat = !_seen.Add((recorded.IsIncoming, recorded.Peer, text)),
        };
        if (_parsed.Load(recorded.Bytes) != ParseError.None)
        {
            return message;
        }

        bool isForwarded = _parsed.TryGetSecondVia(out Via second);
        string secondBranch = isForwarded ? Spell(second.Branch) : "";
        message = message with
        {
            Status = _parsed.StatusCode,
            Sequence = _parsed.TryGetCSeq(out CSeq cseq) ? (cseq.Number, Spell(cseq.MethodName)) : (0, ""),
            Branch = Spell(_parsed.TopVia.Branch),
            ToTag = Spell(_parsed.ToTag),
        };
        if (message is { IsIncoming: true, IsRepeat: false })
        {
            _received.Add((message, secondBranch));
        }

        bool mayPassOn = !message.IsIncoming && (isForwarded || !message.IsRequest);
        return mayPassOn && FindOriginal(message, secondBranch) is { } original
            ? message with { Original = original, Changes = Compare(original, message) }
            : message;
    }

    private static List<string> Compare(StoryMessage original, StoryMessage sent) =>
        HeaderDiff.Between(HeaderDiff.Lines(original.Text)[1..], HeaderDiff.Lines(sent.Text)[1..]);

    private string Spell(Extent extent) => Encoding.UTF8.GetString(_parsed[extent]);

    // A request has gained a Via, and a reply has lost one. The script may have changed a reply's code.
    private StoryMessage? FindOriginal(StoryMessage sent, string secondBranch) => _received.FindLast(
        earlier => earlier.Message.IsRequest == sent.IsRequest
            && earlier.Message.Sequence.Method == sent.Sequence.Method
            && (sent.IsRequest
                ? earlier.Message.Branch == secondBranch
                : earlier.SecondBranch == sent.Branch
                    && earlier.Message.ToTag == sent.ToTag
                    && earlier.Message.Status >= 200 == sent.Status >= 200)).Message;
}
