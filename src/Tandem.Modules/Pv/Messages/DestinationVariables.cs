namespace Tandem.Modules.Pv;

/// <summary>Where the message is to go, and from which socket.</summary>
[Module("pv")]
internal static class DestinationVariables
{
    /// <summary>The next hop, if it is not the host of the Request-URI.</summary>
    [Variable("du", "duri")]
    public static Value Uri(Run run) => run.Target.DestinationUri.OrNull();

    [Setter("du")]
    public static bool SetUri(Run run, Value value)
    {
        if (value.IsNumber)
        {
            run.Error($"a destination URI is text, and cannot be {value}");
            return false;
        }

        run.Target.DestinationUri = value.Text;
        if (value.IsText)
        {
            run.Marks |= MessageMarks.UriIsNew;
        }

        return true;
    }

    /// <summary>The host of the destination URI.</summary>
    [Variable("dd")]
    public static Value Host(Run run) => UriFields.Host(run.Target.DestinationUri);

    /// <summary>The port of the destination URI, or the default one.</summary>
    [Variable("dp")]
    public static Value Port(Run run) => UriFields.Port(run.Target.DestinationUri);

    /// <summary>The transport of the destination URI, or UDP.</summary>
    [Variable("dP")]
    public static Value Transport(Run run) => UriFields.Transport(run.Target.DestinationUri);

    /// <summary>The socket that the message is to leave from, as <c>transport:address:port</c>.</summary>
    [Variable("fs")]
    public static Value Socket(Run run) => run.Target.Socket?.Description ?? Value.Null;

    [Setter("fs")]
    public static bool SetSocket(Run run, Value value)
    {
        if (!TryFindSocket(run, value, out ListenSocket? socket))
        {
            return false;
        }

        run.Target.Socket = socket ?? (value.IsNull ? null : run.Target.Socket);
        return true;
    }

    /// <summary>The name of the socket that the message is to leave from.</summary>
    [Variable("fsn")]
    public static Value SocketName(Run run) => run.Target.Socket?.Name.OrNull() ?? Value.Null;

    [Setter("fsn")]
    public static void SetSocketName(Run run, Value value)
    {
        if (value.IsNull)
        {
            run.Target.Socket = null;
        }
        else if (run.Program.Sockets.FindByName(value.ToText(run.Arena)) is { } socket)
        {
            run.Target.Socket = socket;
        }
        else
        {
            run.Log(LogLevel.Warning, "pv", $"no socket is named `{value}`");
        }
    }

    /// <summary>The id of the registration that the Request-URI came from.</summary>
    [Variable("ruid")]
    public static Value RegistrationId(Run run) => run.Target.Ruid.OrNull();

    /// <summary>The User-Agent of the registration that the Request-URI came from.</summary>
    [Variable("location_ua")]
    public static Value RegisteredAgent(Run run) => run.Target.UserAgent.OrNull();

    /// <summary>The URI of the next hop. For a reply it is made of the second Via.</summary>
    [Variable("nh(u)")]
    public static Value NextHop(Run run) => run.Message.IsRequest ? run.Target.NextHop : ReplyVariables.Uri(run);

    /// <summary>The user of the next hop's URI.</summary>
    [Variable("nh(U)")]
    public static Value NextUser(Run run) => UriFields.User(run, NextHop(run).Text);

    /// <summary>The host of the next hop.</summary>
    [Variable("nh(d)")]
    public static Value NextHost(Run run) => UriFields.Host(NextHop(run).Text);

    /// <summary>The port of the next hop.</summary>
    [Variable("nh(p)")]
    public static Value NextPort(Run run) => UriFields.Port(NextHop(run).Text);

    /// <summary>The transport to the next hop.</summary>
    [Variable("nh(P)")]
    public static Value NextTransport(Run run) => UriFields.Transport(NextHop(run).Text);

    /// <summary>False if the value is no socket address. One that the server lacks gives a warning and null.</summary>
    internal static bool TryFindSocket(Run run, Value value, out ListenSocket? socket)
    {
        socket = null;
        if (value.IsNull)
        {
            return true;
        }

        if (!SocketAddress.TryParse(value.Text, out SocketAddress address))
        {
            run.Error($"`{value}` is not a socket's address, such as udp:192.0.2.1:5060");
            return false;
        }

        socket = run.Program.Sockets.Find(address);
        if (socket is null)
        {
            run.Log(LogLevel.Warning, "pv", $"the server does not listen on `{value}`");
        }

        return true;
    }
}
