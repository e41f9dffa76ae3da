namespace Tandem.Modules.Corex;

/// <summary>Where a message leaves from, and where it seems to have come from and arrived.</summary>
[Module("corex")]
internal static class SocketFunctions
{
    /// <summary>Sends from the socket with this address. One that the server lacks only gives a warning.</summary>
    [Function("set_send_socket")]
    public static bool SendFrom(Run run, Text address)
    {
        bool isValid = TryFind(run, address, out ListenSocket? socket);
        run.Target.Socket = socket ?? run.Target.Socket;
        return isValid;
    }

    /// <summary>Sends from the socket with this name. One that the server lacks only gives a warning.</summary>
    [Function("set_send_socket_name")]
    public static bool SendFromNamed(Run run, Text name)
    {
        bool isValid = TryFindNamed(run, name, out ListenSocket? socket);
        run.Target.Socket = socket ?? run.Target.Socket;
        return isValid;
    }

    /// <summary>Treats the message as received on the socket with this address, where replies then leave.</summary>
    [Function("set_recv_socket")]
    public static bool ReceiveOn(Run run, Text address)
    {
        bool isValid = TryFind(run, address, out ListenSocket? socket);
        Move(run, socket);
        return isValid;
    }

    /// <summary>As <c>set_recv_socket</c>, by the socket's name.</summary>
    [Function("set_recv_socket_name")]
    public static bool ReceiveOnNamed(Run run, Text name)
    {
        bool isValid = TryFindNamed(run, name, out ListenSocket? socket);
        Move(run, socket);
        return isValid;
    }

    /// <summary>
    /// Treats the message as sent from <c>[transport:]ip:port</c>, where replies then go. Its transport stays.
    /// </summary>
    [Function("set_source_address")]
    public static int ComeFrom(Run run, Text address)
    {
        if (!SocketAddress.TryParse(address, out SocketAddress parts)
            || !IpAddress.TryParse(parts.Host.Span, out IpAddress host))
        {
            return run.Fail($"`{address}` is not a source address, such as udp:192.0.2.1:5060");
        }

        run.Source = new Endpoint(host, (ushort)parts.Port);
        run.Marks &= ~MessageMarks.ViaNamesSource;
        return 1;
    }

    /// <summary>True if a socket has this name.</summary>
    [Function("is_socket_name")]
    public static bool IsSocketName(Run run, Text name) => run.Program.Sockets.FindByName(name) is not null;

    /// <summary>False if the text is no address. As in Kamailio, an unknown one gives true and null.</summary>
    internal static bool TryFind(Run run, Text address, out ListenSocket? socket)
    {
        socket = null;
        if (!SocketAddress.TryParse(address, out SocketAddress parts))
        {
            run.Error($"`{address}` is not a socket's address, such as udp:192.0.2.1:5060");
            return false;
        }

        socket = run.Program.Sockets.Find(parts);
        if (socket is null)
        {
            run.Log(LogLevel.Warning, "corex", $"{run.Place?.Span}: the server does not listen on `{address}`");
        }

        return true;
    }

    private static bool TryFindNamed(Run run, Text name, out ListenSocket? socket)
    {
        socket = run.Program.Sockets.FindByName(name);
        if (name.IsEmpty)
        {
            run.Error("a socket's name cannot be empty");
        }
        else if (socket is null)
        {
            run.Log(LogLevel.Warning, "corex", $"{run.Place?.Span}: no socket is named `{name}`");
        }

        return !name.IsEmpty;
    }

    private static void Move(Run run, ListenSocket? socket)
    {
        // Kamailio still forwards from the socket that the message really came in on.
        run.FirstSocket ??= run.Socket;
        run.Socket = socket ?? run.Socket;
    }
}
