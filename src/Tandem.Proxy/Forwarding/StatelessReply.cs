namespace Tandem.Proxy;

/// <summary>Answers a request without remembering it.</summary>
internal static class StatelessReply
{
    /// <summary>False for a reply or an ACK, which cannot be answered, and if nothing could be sent.</summary>
    /// <param name="tag">The To tag; empty for one by which <see cref="IsAckOfOwn"/> knows the ACK.</param>
    public static bool Send(Run run, int code, ReadOnlySpan<byte> reason, ReadOnlySpan<byte> tag = default)
    {
        if (!run.Message.IsRequest || run.Message.Method == SipMethod.Ack || run.Has(MessageMarks.NoReply))
        {
            return false;
        }

        Span<byte> scratch = stackalloc byte[OwnReply.TagLength];
        ReadOnlySpan<byte> toTag = tag.IsEmpty ? OwnReply.Tag(run, isStateful: false, scratch) : tag;
        ReadOnlySpan<byte> reply = OwnReply.Write(run, code, reason, toTag, run.Program.ReplyOptions.RedirectDetails);
        if (!run.Worker.Send(run.Program, Hop.BackFrom(run), reply))
        {
            run.Error($"the reply {code} could not be sent");
            return false;
        }

        run.Marks |= code >= 200 ? MessageMarks.Answered : MessageMarks.None;
        run.Program.Events.RaiseStatelessReplySent(run, code, reply);
        return true;
    }

    /// <summary>Whether the request is the ACK of a reply that was sent here.</summary>
    public static bool IsAckOfOwn(Run run)
    {
        Message request = run.Message;
        return request.Method == SipMethod.Ack
            && request.ToTag.Length == OwnReply.TagLength
            && request[request.ToTag].SequenceEqual(OwnReply.Tag(run, isStateful: false, stackalloc byte[OwnReply.TagLength]));
    }
}
