using Tandem.Net;
using Tandem.Sip;

namespace Tandem.Testing.Replay;

/// <summary>What is known of a capture at the point that is being played. It is there before the server starts.</summary>
internal sealed class CaptureKnowledge
{
    public CaptureKnowledge(ReplayOptions options)
    {
        Options = options;
        Forms = new MessageForm(options);
        Learned = new Learned(Forms);
        Hindsight = new CaptureHindsight(Ahead, Exchanges, Names, Learned);
    }

    public ReplayOptions Options { get; }

    public Lookahead Ahead { get; } = new();

    public ExchangeTable Exchanges { get; } = new();

    public CapturedNames Names { get; } = new();

    public MessageForm Forms { get; }

    public Learned Learned { get; }

    public CaptureHindsight Hindsight { get; }

    public static bool IsDnsAnswer(Captured item) =>
        item is { Message: null, Traffic: { Transport: Transport.Udp, Source.Port: CapturedDns.Port } };

    /// <summary>Learns names from what is still to be played.</summary>
    public void ForeseeNames(Captured item)
    {
        if (IsDnsAnswer(item))
        {
            Names.Learn(item.Traffic.Bytes.Span, isEarly: true);
        }
        else if (item.Message is { } message && OwnRequests.IsOne(message) && KamailioMarks.IsItsOwn(message))
        {
            Names.LearnFromProbe(message);
        }
    }
}
