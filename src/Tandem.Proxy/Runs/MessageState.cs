namespace Tandem.Proxy;

/// <summary>What belongs to a run's message, put aside while a route runs on another.</summary>
internal sealed class MessageState
{
    private readonly EditList _edits = new();
    private readonly Target _target;
    private readonly (uint Message, ulong Extended, uint Script) _flags;
    private readonly MessageMarks _marks;
    private readonly (Text Address, int Port) _advertised;
    private readonly byte[] _replyHeaders;
    private readonly Text _replyBody;

    public MessageState(Run run)
    {
        _edits.CopyFrom(run.Edits);
        _target = run.Target;
        _flags = (run.Flags, run.ExtendedFlags, run.ScriptFlags);
        _marks = run.Marks;
        _advertised = (run.AdvertisedAddress, run.AdvertisedPort);
        _replyHeaders = run.ReplyHeaders.Written.ToArray();
        _replyBody = run.ReplyBody;
    }

    /// <summary>Clears what the other message does not inherit in Kamailio.</summary>
    public static void StartAfresh(Run run)
    {
        run.Edits.Clear();
        run.Target.Uri = run.TextOf(run.Message.RequestUri);
        run.Target.DestinationUri = default;
        run.ScriptFlags = 0;
        run.ReplyHeaders.Clear();
        run.ReplyBody = default;
    }

    public void Restore(Run run)
    {
        run.Edits.CopyFrom(_edits);
        run.Target = _target with { Flags = run.Target.Flags };
        (run.Flags, run.ExtendedFlags, run.ScriptFlags) = _flags;

        // A reply to the copy has answered the request.
        run.Marks = _marks | (run.Marks & MessageMarks.Answered);
        (run.AdvertisedAddress, run.AdvertisedPort) = _advertised;
        run.ReplyHeaders.Clear();
        run.ReplyHeaders.Write(_replyHeaders);
        run.ReplyBody = _replyBody;
    }
}
