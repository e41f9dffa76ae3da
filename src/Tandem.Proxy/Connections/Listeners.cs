namespace Tandem.Proxy;

/// <summary>The TCP and TLS ports of the server. They outlast a program, so that a swap drops no connection.</summary>
internal sealed class Listeners(Server server)
{
    private readonly Dictionary<Endpoint, ConnectionListener> _open = [];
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
                _open[socket.Local] = loop.Listen(socket.Local, program.Tcp.ToAccept(socket), server.ConnectionHandler);
            }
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
                    listener.Loop.Post(listener.Close);
                }
            }
        }
    }

    private static IEnumerable<ListenSocket> Of(RoutingProgram program) =>
        program.Sockets.All.Where(socket => socket.IsServed && socket.Transport != Transport.Udp);
}
