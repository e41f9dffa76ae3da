namespace Tandem.Modules.Acc;

internal enum AccEvent
{
    Answered,
    Missed,
    Acknowledged,
    Requested,
}

/// <summary>Where a record goes.</summary>
[Flags]
internal enum Outputs
{
    None = 0,
    Log = 1,
    Database = 2,
}

/// <summary>The fields that every record has. They end with the run whose message it is about.</summary>
/// <param name="Code">Three digits, or nothing.</param>
internal readonly record struct AccRecord(
    AccEvent Event, DateTimeOffset Time, Text Method, Text FromTag, Text ToTag, Text CallId, Text Code, Text Reason)
{
    public int Microseconds => (Time.Millisecond * 1000) + Time.Microsecond;

    public static AccRecord Of(AccEvent what, Run run, Text code, Text reason)
    {
        Message message = run.Message;
        return new AccRecord(
            what,
            run.Server.Network.UtcNow,
            run.TextOf(message.TryGetCSeq(out CSeq cseq) ? cseq.MethodName : message.MethodName),
            run.TextOf(message.FromTag),
            run.TextOf(message.ToTag),
            run.TextOf(message.CallId),
            code,
            reason);
    }
}
