namespace Tandem.Modules.Pv;

/// <summary>The message as a whole, its first line and the headers that every message has.</summary>
[Module("pv")]
[FromSender]
internal static class MessageVariables
{
    /// <summary>The method. A reply's is in its CSeq.</summary>
    [Variable("rm")]
    public static Value Method(Run run)
    {
        if (run.Message.IsRequest)
        {
            return run.TextOf(run.Message.MethodName);
        }

        return run.Message.TryGetCSeq(out CSeq cseq) ? run.TextOf(cseq.MethodName) : Value.Null;
    }

    /// <summary>The number of the method.</summary>
    [Variable("rmid")]
    [SafeInSql]
    public static Value MethodId(Run run)
    {
        if (run.Message.IsRequest)
        {
            return (int)run.Message.Method;
        }

        return run.Message.TryGetCSeq(out CSeq cseq) ? (int)cseq.Method : Value.Null;
    }

    /// <summary>The version in the first line.</summary>
    [Variable("rv")]
    public static Value Version(Run run) => run.TextOf(run.Message.Version);

    /// <summary>1 for a request and 2 for a reply.</summary>
    [Variable("mt")]
    [KnownIn(Routes.Request | Routes.Failure | Routes.Branch, 1), KnownIn(Routes.Reply, 2)]
    [SafeInSql]
    public static Value Type(Run run) => run.Message.IsRequest ? 1 : 2;

    /// <summary>The number of the message among those of its worker.</summary>
    [Variable("mi")]
    [SafeInSql]
    public static Value Id(Run run) => run.Id;

    /// <summary>The Call-ID.</summary>
    [Variable("ci")]
    public static Value CallId(Run run) => run.ValueOf(run.Message.CallId);

    /// <summary>The number in CSeq, as it is written.</summary>
    [Variable("cs")]
    [SafeInSql]
    public static Value Sequence(Run run) =>
        run.Message.TryGetCSeq(out CSeq cseq) ? run.TextOf(cseq.NumberText) : Value.Null;

    /// <summary>The value of CSeq.</summary>
    [Variable("csb")]
    public static Value SequenceHeader(Run run) => Header(run, HeaderKind.CSeq);

    /// <summary>The value of Content-Type.</summary>
    [Variable("cT")]
    [Reads("Content-Type")]
    public static Value ContentType(Run run) => Header(run, HeaderKind.ContentType);

    /// <summary>The value of Content-Length.</summary>
    [Variable("cl")]
    [SafeInSql]
    public static Value ContentLength(Run run) => run.Message.TryGetContentLength(out int length) ? length : Value.Null;

    /// <summary>The value of User-Agent.</summary>
    [Variable("ua")]
    [Reads("User-Agent")]
    public static Value UserAgent(Run run) => Header(run, HeaderKind.UserAgent);

    /// <summary>The body.</summary>
    [Variable("rb", "msg(body)")]
    [MayEndLine]
    [Reads(MessagePartAttribute.Body)]
    public static Value Body(Run run) => run.TextOf(run.Message.Body);

    /// <summary>The length of the body.</summary>
    [Variable("bs", "msg(body_len)")]
    [SafeInSql]
    [Reads(MessagePartAttribute.Body)]
    public static Value BodyLength(Run run) => run.Message.Body.Length;

    /// <summary>The message as it was received.</summary>
    [Variable("mb", "msg(buf)")]
    [MayEndLine]
    public static Value Bytes(Run run) =>
        run.Kind == RouteKind.Event && run.State<RawDatagram>() is { Direction: not null } datagram
            ? datagram.Bytes
            : Between(run, 0, run.Message.Length);

    /// <summary>The length of the message as it was received.</summary>
    [Variable("ml", "msg(len)")]
    [SafeInSql]
    public static Value Length(Run run) => Bytes(run).Text.Length;

    /// <summary>The message with the changes made so far.</summary>
    [Variable("mbu")]
    [MayEndLine]
    public static Value Edited(Run run)
    {
        var writer = new MessageWriter();
        ReadOnlySpan<byte> uri = run.Message.IsRequest ? run.Target.Uri.Span : default;
        return MessageRenderer.Write(run.Message, run.Edits, writer, uri, run)
            ? run.Arena.Copy(writer.Written, Origin.Message)
            : Value.Null;
    }

    /// <summary>The first line.</summary>
    [Variable("msg(fline)")]
    public static Value FirstLine(Run run) => run.TextOf(run.Message.FirstLine).Trim();

    /// <summary>All the headers.</summary>
    [Variable("msg(hdrs)")]
    [MayEndLine]
    public static Value Headers(Run run) => Between(run, run.Message.HeadersStart, run.Message.HeadersEnd).Trim();

    /// <summary>The number of headers.</summary>
    [Variable("msg(hdrc)")]
    [SafeInSql]
    public static Value HeaderCount(Run run) => run.Message.Headers.Length;

    /// <summary>The first line and the headers.</summary>
    [Variable("msg(fpart)")]
    public static Value Head(Run run) => Between(run, 0, run.Message.HeadersEnd).Trim();

    /// <summary>The headers and the body.</summary>
    [Variable("msg(lpart)")]
    public static Value AfterFirstLine(Run run) => Between(run, run.Message.HeadersStart, run.Message.Length);

    private static Value Header(Run run, HeaderKind kind) => run.ValueOf(run.Message.ValueOf(kind));

    private static Text Between(Run run, int start, int end) => run.TextOf(Extent.Between(start, end));
}
