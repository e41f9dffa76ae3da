using Tandem.Modules.Rr;

namespace Tandem.Modules.SipPath;

/// <summary>Keeps an edge proxy on the way to the phones that register through it (RFC 3327).</summary>
[Module("path", About = "Adds Path to a REGISTER, so that requests for the phone come back through this proxy.")]
internal sealed class PathModule(PathSettings settings)
{
    private readonly PathWriter _writer = new(settings);

    /// <summary>
    /// Adds a Path with the address that the request leaves from, and any user and URI parameters. Without either, the
    /// user is a flow token if <c>outbound</c> is loaded and the request asks for one.
    /// </summary>
    [Function("add_path", Routes.Request)]
    public bool Add(Run run, Text user = default, Text parameters = default) =>
        Insert(run, user, parameters, notesSource: false);

    /// <summary>As <c>add_path()</c>, with the address that the request came from in <c>received</c>.</summary>
    [Function("add_path_received", Routes.Request)]
    public bool AddReceived(Run run, Text user = default, Text parameters = default) =>
        Insert(run, user, parameters, notesSource: true);

    private bool Insert(Run run, Text user, Text parameters, bool notesSource)
    {
        if (parameters.Span.ContainsAny((byte)'\r', (byte)'\n'))
        {
            run.Error("a Path cannot hold a line end");
            return false;
        }

        TextBuilder entry = run.Arena.NewText();
        Text token = user.IsEmpty && parameters.IsEmpty ? settings.FlowTokens?.TokenFor(run) ?? default : default;
        user = token.IsEmpty ? user : token;
        if (!user.IsEmpty)
        {
            entry.AppendUser(user).Append('@');
        }

        entry.Append(PathWriter.SocketPlace).Append(";lr"u8);
        if (notesSource)
        {
            entry.Append(';').Append(settings.ReceivedName.Span).Append('=');
            ReceivedAddress.Write(run, settings.UsesAliasForm, entry);
        }

        if (!parameters.IsEmpty)
        {
            entry.Append(';').AppendUriPart(parameters);
        }

        // RFC 5626 5.1: only the first hop can promise to keep the flow.
        Message request = run.Message;
        entry.Append(!token.IsEmpty && !request.TryGetSecondVia(out _) ? ";ob"u8 : default);

        // RFC 3327 5.2: each proxy puts its value on top.
        int top = request.IndexOf(HeaderKind.Path);
        run.Edits.InsertLate(top < 0 ? request.HeadersEnd : request.Headers[top].Line.Start, _writer, entry.Written);
        entry.Discard();
        return true;
    }
}
