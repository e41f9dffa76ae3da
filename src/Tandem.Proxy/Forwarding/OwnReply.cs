namespace Tandem.Proxy;

/// <summary>Writes a reply that the server makes itself, with or without a transaction.</summary>
internal static class OwnReply
{
    public const int TagLength = 25;

    private const int PrefixLength = 9;

    /// <summary>
    /// The To tag for a request. It is the same for its retransmissions, its CANCEL and its ACK, so an ACK can be
    /// known without state.
    /// </summary>
    public static ReadOnlySpan<byte> Tag(Run run, bool isStateful, Span<byte> tag)
    {
        Message request = run.Message;
        Hex.Write(Fingerprint.Of(run.Socket.Description.Span, isStateful ? 1UL : 0), tag[..(PrefixLength - 1)]);
        tag[PrefixLength - 1] = (byte)(isStateful ? '-' : '.');
        ulong hash = Fingerprint.Of(request[request.TopVia.Branch]);
        hash = Fingerprint.Of(request[request.TopVia.SentBy], hash);
        Hex.Write(Fingerprint.Of(request[request.CallId], hash), tag[PrefixLength..TagLength]);
        return tag[..TagLength];
    }

    /// <summary>
    /// Writes into the worker's writer, with the headers and body that the script has added for replies.
    /// </summary>
    public static ReadOnlySpan<byte> Write(
        Run run, int code, ReadOnlySpan<byte> reason, ReadOnlySpan<byte> tag, RedirectDetails details)
    {
        MessageWriter writer = run.Worker.Writer;
        CoreSettings settings = run.Settings;
        int ownHeaders = run.ReplyHeaders.Length;
        if (code is >= 300 and < 400)
        {
            Redirection.WriteContact(run, details, run.ReplyHeaders);
        }

        if (settings.AddsWarning)
        {
            run.ReplyHeaders.Write(Warning(run).Span);
        }

        Span<byte> scratch = stackalloc byte[IpAddress.MaxTextLength];
        var parts = new LocalReplyParts
        {
            Request = run.Message,
            Code = code,
            Reason = reason,
            ToTag = tag,
            Received = OwnVia.Received(run, scratch),
            Rport = OwnVia.Rport(run),
            ViaParameters = OwnVia.ReplyParameters(run),
            ExtraHeaders = run.ReplyHeaders.Written,
            ServerLine = settings.Signs ? settings.ServerHeader.Span : default,
            Body = run.ReplyBody.Span,
        };
        writer.Clear();
        LocalReply.Write(parts, writer);
        run.ReplyHeaders.Truncate(ownHeaders);
        return writer.Written;
    }

    private static Text Warning(Run run)
    {
        int vias = run.Message.Headers.ToArray().Count(header => header.Kind == HeaderKind.Via);
        string facts = $"pid={Environment.ProcessId} req_src_ip={run.Source.Address} req_src_port={run.Source.Port}"
            + $" in_uri={run.TextOf(run.Message.RequestUri)} out_uri={run.Target.Uri} via_cnt=={vias}";
        string quoted = facts.Replace("\\", "\\\\").Replace("\"", "\\\"");
        return Text.From($"Warning: 392 {run.Socket.Local} \"Noisy feedback tells:  {quoted}\"\r\n");
    }
}
