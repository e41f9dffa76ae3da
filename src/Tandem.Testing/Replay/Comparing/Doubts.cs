namespace Tandem.Testing.Replay;

/// <summary>Notices when a transaction's own messages show that a packet was lost, or that two things raced.</summary>
internal static class Doubts
{
    /// <summary>Of two things that are closer than this, Kamailio's processes may finish either first.</summary>
    public static readonly TimeSpan RaceTime = TimeSpan.FromMilliseconds(200);

    public static void NoteInput(Exchange exchange, WireMessage input)
    {
        if (input.IsRequest)
        {
            return;
        }

        bool isPaired = exchange.Values.TwinOf(input.Branch) is not null;
        if (!isPaired && !exchange.Captured.Exists(sent => sent.Message.IsRequest && sent.Message.Branch == input.Branch))
        {
            Raise(exchange, Doubt.LostPacket);
        }
        else if (isPaired
            && !exchange.Captured.Exists(sent => sent.IsTimed)
            && exchange.Replayed.Exists(sent => sent.IsTimed && input.Time - sent.Message.Time < RaceTime))
        {
            // Tandem's timer has fired, and the reply came before Kamailio's could.
            Raise(exchange, Doubt.Race);
        }
    }

    public static void NoteCaptured(Exchange exchange, WireMessage message)
    {
        // The script may have changed a reply's code, but hardly from provisional to final.
        bool hasCause = exchange.Inputs.Any(input => input.Method == message.Method
            && (message.IsRequest ? input.Code == 0 : input.Code > 100 && (input.Code < 200) == (message.Code < 200)));
        if (exchange.Inputs.Count > 0 && !hasCause && WasPassedOn(exchange, message))
        {
            Raise(exchange, Doubt.LostPacket);
        }
    }

    /// <summary>Whether a provisional reply came in together with a final one, after which it is not passed on.</summary>
    public static bool RacedWithFinal(Exchange exchange, WireMessage reply) =>
        reply.Code is > 100 and < 200 && CameWithFinal(exchange, input => input.Code == reply.Code);

    /// <summary>Whether it is about a CANCEL whose cause, a CANCEL or a 200, crossed a final reply.</summary>
    public static bool CrossedFinal(Exchange exchange, WireMessage message) =>
        message.Method == "CANCEL"
        && CameWithFinal(exchange, input => input is { Method: "CANCEL", Code: 0 } or { Method: "INVITE", Code: 200 });

    /// <summary>Whether the caller's CANCEL crossed a final reply, which changes what a CANCEL and its answer say.</summary>
    public static bool CallerCrossedFinal(Exchange exchange, WireMessage message) =>
        message.Method == "CANCEL" && CameWithFinal(exchange, input => input is { Method: "CANCEL", Code: 0 });

    public static void Raise(Exchange exchange, Doubt doubt) =>
        exchange.Doubt = exchange.Doubt == Doubt.None ? doubt : exchange.Doubt;

    private static bool WasPassedOn(Exchange exchange, WireMessage message) => message.IsRequest
        ? message.Branches.Count > 1
        : exchange.WasRelayed
            && message is { Method: not "CANCEL", Code: > 100 and not (408 or 477 or 487 or 500) }
            && !KamailioMarks.IsLocalReply(message);

    // A 487 follows from the CANCEL, and so cannot have crossed it.
    private static bool CameWithFinal(Exchange exchange, Func<Input, bool> isWanted) =>
        exchange.Inputs.Where(isWanted).Any(input => exchange.Inputs.Any(final =>
            final != input
            && final.Code is >= 200 and not 487
            && final.Method == exchange.Key.Method
            && (final.At - input.At).Duration() < RaceTime));
}
