using System.Text;
using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Tests.Player;

namespace Tandem.Modules.Tests.Transports;

/// <summary>The other end of the server's connections: a client, or a server that takes one after another.</summary>
internal sealed class StreamPeer(MemoryServer server) : IConnectionHandler
{
    public const string Tcp = "127.0.0.1:5060";
    public const string Tls = "127.0.0.1:5061";

    private readonly List<byte> _received = [];

    public Connection Connection { get; private set; }

    public int Opened { get; private set; }

    public bool IsClosed => Connection.IsClosed;

    /// <summary>A server on UDP and TCP port 5060, with the modules of <see cref="Phones"/>.</summary>
    public static MemoryServer StartServer(string config, int workers = 1, string folder = null)
    {
        var options = new MemoryServerOptions();
        var started = new MemoryServer(ProbeModule.Catalog, new MemoryServerOptions
        {
            Server = options.Server with { Workers = workers, Listen = ["udp:127.0.0.1:5060", $"tcp:{Tcp}"] },
            Folder = folder ?? options.Folder,
        });
        started.Load(Phones.Config(config));
        return started;
    }

    public static StreamPeer Connect(
        MemoryServer server, string from = "127.0.0.2:40000", string to = Tcp, ConnectionOptions options = null)
    {
        var peer = new StreamPeer(server);
        peer.Connection = server.Network.Loops[0].Connect(Endpoint.Parse(from), Endpoint.Parse(to), Raw(options), peer);
        server.Network.RunUntilIdle();
        return peer;
    }

    public static StreamPeer Listen(MemoryServer server, string at = Phones.Callee, ConnectionOptions options = null)
    {
        var peer = new StreamPeer(server);
        server.Network.Loops[0].Listen(Endpoint.Parse(at), Raw(options), peer);
        return peer;
    }

    /// <summary>A request of <see cref="Phones"/> as it goes over a connection.</summary>
    public static string Request(
        string method, string callId, string uri = $"sip:bob@{Phones.Callee}", string more = "", string via = "TCP") =>
        Whole(Phones.Request(method, callId, uri: uri, more: more).Replace("/UDP", $"/{via}"));

    public static string Reply(string request, string status) => Whole(string.Join('\n', request.Split("\r\n")
        .Where(line => line.Split(':')[0] is "Via" or "Record-Route" or "From" or "To" or "Call-ID" or "CSeq")
        .Select(line => line.StartsWith("To:", StringComparison.Ordinal) ? $"{line};tag=b" : line)
        .Prepend($"SIP/2.0 {status}")));

    public static string[] Lines(string message, string header) =>
        [.. message.Split("\r\n").Where(line => line.StartsWith($"{header}: ", StringComparison.Ordinal))
            .Select(line => line[(header.Length + 2)..])];

    public void Send(string text) => Send(Encoding.Latin1.GetBytes(text));

    public void Send(byte[] bytes)
    {
        Connection.Send(bytes);
        server.Network.RunUntilIdle();
    }

    public void Close()
    {
        Connection.Close();
        server.Network.RunUntilIdle();
    }

    /// <summary>All that has come since this was last asked, a character for each byte.</summary>
    public string Take()
    {
        string text = Encoding.Latin1.GetString([.. _received]);
        _received.Clear();
        return text;
    }

    /// <summary>The same as methods and codes, for messages without a body.</summary>
    public string[] TakeKinds() => [.. Take().Split("\r\n\r\n", StringSplitOptions.RemoveEmptyEntries)
        .Select(message => message.Split(' ') is ["SIP/2.0" or "HTTP/1.1", var code, ..] ? code : message.Split(' ')[0])];

    public void OnOpened(Connection connection)
    {
        Connection = connection;
        Opened++;
    }

    public void OnMessage(Connection connection, ReadOnlySpan<byte> message) => _received.AddRange(message);

    public void OnClosed(Connection connection, CloseCause cause, string detail)
    {
    }

    private static string Whole(string head) => $"{head.TrimEnd()}\nContent-Length: 0\n\n".ReplaceLineEndings("\r\n");

    private static ConnectionOptions Raw(ConnectionOptions options) => (options ?? new()) with { Framing = Framing.None };
}
