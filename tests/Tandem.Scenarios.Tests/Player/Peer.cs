using Tandem.Net;

namespace Tandem.Scenarios.Tests;

internal sealed record Received(byte[] Data, Endpoint Source, long At, Action<byte[]> Answer)
{
    public string Text => ByteText.Raw(Data);
}

/// <summary>A phone, a media end or a twin: a UDP socket, or a listener and its connections.</summary>
internal sealed class Peer : IDatagramReceiver, IConnectionHandler
{
    private const byte Escape = 0x1B;

    private readonly EventLoop _loop;
    private readonly Endpoint _local;
    private readonly UdpSocket? _socket;
    private readonly ConnectionOptions _options;
    private readonly HashSet<string>? _seen;
    private readonly bool _isTwin;
    private Connection? _connection;

    /// <param name="name">An address, perhaps after <c>tcp:</c>, <c>tls:</c> or <c>twin:</c>.</param>
    public Peer(string name, EventLoop loop, string folder, bool keepsRepeats)
    {
        string scheme = char.IsLetter(name[0]) ? name.Split(':')[0] : "";
        _loop = loop;
        _local = Endpoint.Parse(name[(scheme == "" ? 0 : scheme.Length + 1)..]);
        _seen = keepsRepeats ? null : [];
        _isTwin = scheme == "twin";
        var files =
            new TlsFiles { Certificate = Path.Combine(folder, "cacert.pem"), Key = Path.Combine(folder, "cakey.pem") };
        _options = new ConnectionOptions
        {
            Framing = _isTwin ? Framing.EndedBy(Escape) : Framing.Sip,
            Tls = scheme == "tls" ? TlsSettings.Load(files) : null,
        };
        if (scheme == "")
        {
            _socket = loop.OpenUdp(_local, new UdpOptions(), this);
        }
        else
        {
            Listener = loop.Listen(_local, _options, this);
        }
    }

    public Queue<Received> Inbox { get; } = new();

    /// <summary>Those that steps have taken.</summary>
    public List<Received> Requests { get; } = [];

    public ConnectionListener? Listener { get; }

    public void Send(byte[] data, Endpoint destination)
    {
        if (_socket is not null)
        {
            _loop.Send(_socket, destination, data);
        }
        else
        {
            (_connection ??= _loop.Connect(_local with { Port = 0 }, destination, _options, this)).Send(data);
        }
    }

    public void Disconnect()
    {
        _connection!.Close();
        _connection = null;
    }

    public void OnDatagram(UdpSocket socket, in Endpoint source, ReadOnlySpan<byte> data)
    {
        Endpoint sender = source;
        if (_seen?.Add(ByteText.Raw(data)) != false || CaseMedia.IsRtp(data.ToArray()))
        {
            Inbox.Enqueue(new Received(data.ToArray(), sender, _loop.Now, answer => Send(answer, sender)));
        }
    }

    public void OnOpened(Connection connection) => _connection = connection;

    public void OnMessage(Connection connection, ReadOnlySpan<byte> message)
    {
        byte[] whole = _isTwin ? [.. message, Escape] : [.. message];
        Inbox.Enqueue(new Received(whole, connection.Remote, _loop.Now, answer => connection.Send(answer)));
    }

    public void OnClosed(Connection connection, CloseCause cause, string detail) =>
        _connection = _connection == connection ? null : _connection;
}
