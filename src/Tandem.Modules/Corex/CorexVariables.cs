using Tandem.Script.Runtime;
using Tandem.Script.Variables;

namespace Tandem.Modules.Corex;

/// <summary>Where the script is, and what the server listens on.</summary>
[Module("corex")]
internal static class CorexVariables
{
    /// <summary>The number of the line that is running.</summary>
    [Variable("cfg(line)")]
    public static Value Line(Run run) => run.Place is { } place ? place.Span.Line : Value.Null;

    /// <summary>The file of the line that is running.</summary>
    [Variable("cfg(name)", "cfg(file)")]
    public static Value File(Run run) => run.Place is { } place ? run.Arena.Copy(place.Span.File.Path) : Value.Null;

    /// <summary>The name of the route that is running.</summary>
    [Variable("cfg(route)")]
    public static Value RouteName(Run run) => run.Place?.Route switch
    {
        null => Value.Null,
        { Name: "", Kind: Script.Syntax.BlockKind.RequestRoute } => run.Arena.Copy("DEFAULT_ROUTE"),
        { Name: "", Kind: Script.Syntax.BlockKind.ReplyRoute } => run.Arena.Copy("DEFAULT_ONREPLY"),
        { Name: "" } => run.Arena.Copy("DEFAULT_ONSEND"),
        Route route => run.Arena.Copy(route.Name),
    };

    /// <summary>
    /// The name, listen, advertise or index of a socket: <c>n/its name/field</c> or <c>l/its address/field</c>.
    /// </summary>
    [Variable("lsock", Key = "path")]
    public static Parsed<Variable> Socket(VariableSite site) =>
        Format.Parse(site.Inner ?? Text.Empty, site.Scope).TryGet(out Format? query, out Refusal? refusal)
            ? new ComputedVariable(machine => ReadSocket((Run)machine, query.EvaluateText(machine)))
            : refusal;

    /// <summary>The transport of a socket address.</summary>
    [Transformation("sock.proto")]
    public static Value TransportOf(Run run, Text address) => SocketAddress.TryParse(address, out SocketAddress parts)
        ? run.Arena.Copy(parts.Transport.LowerName(), address.Origin)
        : Value.Failed;

    /// <summary>The host of a socket address.</summary>
    [Transformation("sock.host")]
    public static Value HostOf(Text address) =>
        SocketAddress.TryParse(address, out SocketAddress parts) ? parts.Host : Value.Failed;

    /// <summary>The port of a socket address.</summary>
    [Transformation("sock.port")]
    public static Value PortOf(Text address)
    {
        if (!SocketAddress.TryParse(address, out SocketAddress parts))
        {
            return Value.Failed;
        }

        return parts.Port == 0 ? Text.Empty : address[(address.Span.LastIndexOf((byte)':') + 1)..];
    }

    /// <summary>A socket address as a SIP URI.</summary>
    [Transformation("sock.touri")]
    public static Value ToUri(Run run, Text address)
    {
        if (!SocketAddress.TryParse(address, out SocketAddress parts))
        {
            return Value.Failed;
        }

        TextBuilder uri = run.Arena.NewText().Append("sip:"u8).Append(parts.Host);
        if (parts.Port != 0)
        {
            uri.Append(':').AppendNumber(parts.Port);
        }

        if (parts.Transport != Transport.None)
        {
            uri.Append(";transport="u8).Append(parts.Transport.LowerName());
        }

        return uri.Finish();
    }

    internal static Text Spell(SocketAddress address, Arena arena) => arena.NewText()
        .Append(address.Transport.LowerName()).Append(':').Append(address.Host).Append(':').AppendNumber(address.Port)
        .Finish();

    private static Value ReadSocket(Run run, Text query)
    {
        int last = query.Span.LastIndexOf((byte)'/');
        if (query.Span is not [(byte)'n' or (byte)'l', (byte)'/', ..] || last < 3 || last == query.Length - 1)
        {
            run.Error($"`{query}` is not n/name/field or l/address/field");
            return Value.Null;
        }

        IReadOnlyList<ListenSocket> sockets = run.Program.Sockets.All;
        for (int index = 0; index < sockets.Count; index++)
        {
            ListenSocket socket = sockets[index];
            Text known = query.Span[0] == 'n' ? socket.Name : socket.Description;
            if (AsciiText.EqualsIgnoreCase(known.Span, query.Span[2..last]))
            {
                return (char)query.Span[last + 1] switch
                {
                    'n' when !socket.Name.IsEmpty => socket.Name,
                    'l' => socket.Description,
                    'a' when socket.Advertised is { } advertised => Spell(advertised, run.Arena),
                    'i' => index,
                    _ => Value.Null,
                };
            }
        }

        return Value.Null;
    }
}
