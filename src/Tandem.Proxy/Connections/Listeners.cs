namespace Tandem.Proxy;

/// <summary>The TCP and TLS ports of the server. They outlast a program, so that a swap drops no connection.</summary>
internal sealed class Listeners(Server server)
{
    private readonly Dictionary<Endpoint, ConnectionListener> _open = [];
    private readonly Dictionary<Endpoint, ConnectionOptions> _openedWith = [];
    private readonly Lock _lock = new();

    /// <summary>Opens the program's ports that are not open yet.</summary>
    /// <exception cref="NetworkException">An address cannot be had.</exception>
    public void Open(RoutingProgram program)
    {
        lock (_lock)
        {
            foreach (ListenSocket socket in Of(program).Where(socket => !_open.ContainsKey(socket.Local)))
            {
                EventLoop loop = server.Workers[_open.Count % server.Workers.Count].Loop;
                ConnectionOptions options = program.Tcp.ToAccept(socket);
                _open[socket.Local] = loop.Listen(socket.Local, options, server.ConnectionHandler);
                _openedWith[socket.Local] = options with { Tls = null, TlsByName = null };
            }
        }
    }

    /// <summary>The options that a port had when it was opened, without those of TLS.</summary>
    public ConnectionOptions OpenedWith(Endpoint local)
    {
        lock (_lock)
        {
            return _openedWith[local];
        }
    }

    /// <summary>
    /// Gives new connections the settings that the program now has, and closes the ports that it lacks.
    /// </summary>
    public void Follow(RoutingProgram program)
    {
        lock (_lock)
        {
            foreach ((Endpoint local, ConnectionListener listener) in _open)
            {
                if (Of(program).FirstOrDefault(socket => socket.Local == local) is { } socket)
                {
                    listener.Options = program.Tcp.ToAccept(socket);
                }
                else
                {
                    _open.Remove(local);
                    _openedWith.Remove(local);
                    listener.Loop.Post(listener.Close);
                }
            }
        }
    }

    private static IEnumerable<ListenSocket> Of(RoutingProgram program) =>
        program.Sockets.All.Where(socket => socket.IsServed && socket.Transport != Transport.Udp);
}
