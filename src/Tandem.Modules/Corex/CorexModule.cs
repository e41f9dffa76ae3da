using Tandem.Script.Binding;

namespace Tandem.Modules.Corex;

/// <summary>Branches, further flags, and the parameters of the server's Via.</summary>
[Module("corex")]
[Refused(
    MemberKind.Function,
    "a message leaves only through forward(), a relay or a reply",
    "send", "send_udp", "send_tcp", "send_data", "sendx", "forward_reply", "forward_uac", "forward_uac_uri")]
[Refused(MemberKind.Function, "assign `$fs` or `$fsn`", "set_send_socket", "set_send_socket_name")]
[Refused(MemberKind.Function, "compare with `$lsock((n/name/name))`", "is_socket_name")]
[Refused(
    MemberKind.Function,
    "a script cannot change how a message arrived, or its internal flags",
    "set_recv_socket", "set_recv_socket_name", "set_source_address",
    "msg_iflag_set", "msg_iflag_reset", "msg_iflag_is_set")]
[Refused(MemberKind.Function, "a script cannot reach files", "file_read", "file_write")]
[Refused(MemberKind.Function, "there is no event_route[network:msg]", "is_incoming")]
[Refused(
    MemberKind.Parameter,
    "there is no event_route[network:msg]",
    "nio_intercept", "nio_min_msg_len", "network_io_intercept", "min_msg_len",
    Unless = "0")]
[Refused(MemberKind.Parameter, "there is no event_route[network:msg]", "nio_msg_avp", "msg_avp")]
[Refused(MemberKind.Parameter, "put the names in the system's hosts file", "dns_cache", "dns_file")]
[Refused(MemberKind.Parameter, "there is no KEMI engine to call", "evcb_reply_out")]
internal static class CorexModule
{
    /// <summary>
    /// Adds a branch for a URI or else the Request-URI, with the present <c>$du</c>, socket and flags.
    /// </summary>
    [Function("append_branch", Routes.Request | Routes.Failure)]
    public static bool AppendBranch(Run run, Text uri = default, Preference? q = null)
    {
        if (uri.Span.ContainsAny((byte)'\r', (byte)'\n'))
        {
            run.Error("a branch's URI cannot hold a line end");
            return false;
        }

        ref Target first = ref run.Target;
        var branch = new Target
        {
            Uri = uri.IsEmpty ? first.Uri : uri,
            DestinationUri = first.DestinationUri,
            Path = first.Path,
            Q = q?.Q ?? QValue.Unspecified,
            Socket = first.Socket,
            Flags = first.Flags,
        };
        return run.AppendBranch(branch);
    }

    /// <summary>Sets one of 64 further flags, which a transaction keeps.</summary>
    [Function("setxflag")]
    public static void SetFlag(Run run, ExtendedFlag flag) => run.ExtendedFlags |= flag.Mask;

    /// <summary>Clears one of the further flags.</summary>
    [Function("resetxflag")]
    public static void ResetFlag(Run run, ExtendedFlag flag) => run.ExtendedFlags &= ~flag.Mask;

    /// <summary>True if one of the further flags is set.</summary>
    [Function("isxflagset")]
    public static bool IsFlagSet(Run run, ExtendedFlag flag) => (run.ExtendedFlags & flag.Mask) != 0;

    /// <summary>With 1, the server's Via gets <c>srvid</c>, if <c>server_id</c> is set.</summary>
    [Function("via_add_srvid")]
    public static void AddServerId(Run run, int flags) => Switch(run, MessageMarks.ViaServerId, flags);

    /// <summary>With 1, the server's Via gets the fields of the XAVP that <c>xavp_via_params</c> names.</summary>
    [Function("via_add_xavp_params")]
    public static void AddViaParameters(Run run, int flags) => Switch(run, MessageMarks.ViaParameters, flags);

    /// <summary>With 1, the server's Via takes its address from the XAVP that <c>xavp_via_fields</c> names.</summary>
    [Function("via_use_xavp_fields")]
    public static void UseViaFields(Run run, int flags) => Switch(run, MessageMarks.ViaFields, flags);

    /// <summary>
    /// With 1, a reply's top Via gets the fields of the XAVP that <c>xavp_via_reply_params</c> names.
    /// </summary>
    [Function("via_reply_add_xavp_params")]
    public static void AddReplyParameters(Run run, int flags) => Switch(run, MessageMarks.ViaReplyParameters, flags);

    /// <summary>True in a route that no message has caused, where the request is a made-up one.</summary>
    [Function("is_faked_msg")]
    public static bool IsMadeUp(Run run) => run.Has(MessageMarks.Local);

    private static void Switch(Run run, MessageMarks mark, int flags) =>
        run.Marks = flags != 0 ? run.Marks | mark : run.Marks & ~mark;
}

/// <summary>A q value; an empty one is none.</summary>
internal readonly record struct Preference(QValue Q) : IArgument<Preference>
{
    public static Parsed<Preference> Parse(Text text, Scope scope)
    {
        if (text.IsEmpty)
        {
            return new Preference(QValue.Unspecified);
        }

        return QValue.TryParse(text.Trim().Span, out QValue q)
            ? new Preference(q)
            : new Refusal($"`{text}` is not a q value from 0 to 1");
    }
}

/// <summary>One of 64 flags.</summary>
internal readonly record struct ExtendedFlag(ulong Mask) : IArgument<ExtendedFlag>
{
    public static Parsed<ExtendedFlag> Parse(Text text, Scope scope) =>
        Value.TryParseNumber(text.Trim().Span, out long number) && number is >= 0 and < 64
            ? new ExtendedFlag(1UL << (int)number)
            : new Refusal($"a flag must be from 0 to 63, not `{text}`");
}
