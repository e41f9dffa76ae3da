using Tandem.Script.Binding;

namespace Tandem.Modules.Corex;

/// <summary>Branches, and the parameters of the server's Via.</summary>
[Module("corex", About = "Forks requests, sends raw data, picks sockets, reaches files and keeps further flags.")]
internal static class CorexModule
{
    /// <summary>
    /// Adds a branch with the present <c>$du</c>, Path, socket and branch flags. Without a URI it is for the
    /// Request-URI, and those four are then cleared.
    /// </summary>
    [Function("append_branch", Routes.Request | Routes.Failure)]
    public static bool AppendBranch(Run run, Text uri = default, Preference? q = null)
    {
        if (uri.Span.ContainsAny((byte)'\r', (byte)'\n'))
        {
            run.Error("a branch's URI cannot hold a line end");
            return false;
        }

        if (q is { IsValid: false })
        {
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
        bool isAdded = run.AppendBranch(branch);
        if (isAdded && uri.IsEmpty)
        {
            first = first with { DestinationUri = default, Path = default, Socket = null, Flags = 0 };
        }

        return isAdded;
    }

    /// <summary>With 1, the server's Via gets <c>srvid</c>, if <c>server_id</c> is set.</summary>
    [Function("via_add_srvid")]
    [Function("via_add_srv")]
    public static void AddServerId(Run run, int flags) => Switch(run, MessageMarks.ViaServerId, flags);

    /// <summary>With 1, the server's Via gets the fields of the XAVP that <c>xavp_via_params</c> names.</summary>
    [Function("via_add_xavp_params")]
    public static void AddViaParameters(Run run, int flags) => Switch(run, MessageMarks.ViaParameters, flags);

    /// <summary>
    /// With 1, the server's Via takes the texts <c>address</c>, <c>port</c> and <c>proto</c> from the XAVP that
    /// <c>xavp_via_fields</c> names.
    /// </summary>
    [Function("via_use_xavp_fields")]
    public static void UseViaFields(Run run, int flags) => Switch(run, MessageMarks.ViaFields, flags);

    /// <summary>
    /// With 1, a reply's top Via gets the fields of the XAVP that <c>xavp_via_reply_params</c> names.
    /// </summary>
    [Function("via_reply_add_xavp_params")]
    public static void AddReplyParameters(Run run, int flags) => Switch(run, MessageMarks.ViaReplyParameters, flags);

    /// <summary>True in a route that no message has caused, where the request is a made-up one.</summary>
    [Function("is_faked_msg")]
    public static bool IsMadeUp(Run run) => run.Has(MessageMarks.Placeholder);

    private static void Switch(Run run, MessageMarks mark, int flags) =>
        run.Marks = flags != 0 ? run.Marks | mark : run.Marks & ~mark;
}

/// <summary>A q value; an empty one is none.</summary>
/// <param name="IsValid">False for a faulty constant, which Kamailio loads and fails on each time.</param>
internal readonly record struct Preference(QValue Q, bool IsValid = true) : IArgument<Preference>
{
    public static Parsed<Preference> Parse(Text text, Scope scope)
    {
        if (text.IsEmpty)
        {
            return new Preference(QValue.Unspecified);
        }

        if (QValue.TryParse(text.Trim().Span, out QValue q))
        {
            return new Preference(q);
        }

        var refusal = new Refusal($"`{text}` is not a q value from 0 to 1");
        return scope.Tolerate(refusal) ? new Preference(QValue.Unspecified, IsValid: false) : refusal;
    }
}
