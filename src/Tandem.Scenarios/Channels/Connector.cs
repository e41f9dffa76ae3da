using System.Collections.Concurrent;
using Tandem.Net;
using Tandem.Scenarios.Calls;
using Tandem.Scenarios.Options;
using Tandem.Scenarios.Running;
using Tandem.Scenarios.Statistics;
using Tandem.Sip;

namespace Tandem.Scenarios.Channels;

/// <summary>Makes and accepts a run's TCP and TLS connections, and deals with their loss.</summary>
internal sealed class Connector : IConnectionHandler
{
    private const string DefaultCertificate = "cacert.pem";
    private const string DefaultKey = "cakey.pem";
    private const int MaxQueuedBytes = 64 * 1024 * 1024;

    private readonly ScenarioRun _run;
    private readonly TransportOptions _options;
    private readonly Lazy<TlsSettings> _tls;
    private readonly ConcurrentDictionary<Connection, bool> _accepted = new();
    private ConnectionListener? _listener;
    private ConnectionChannel? _shared;
    private Func<Connection>? _connectShared;
    private int _reconnects;
    private bool _hasSharedOpened;
    private volatile string? _sharedLoss;

    public Connector(ScenarioRun run)
    {
        _run = run;
        _options = run.Options.Transport;
        _tls = new Lazy<TlsSettings>(LoadTls);
    }

    /// <summary>While it is, no call starts.</summary>
    public bool IsReconnecting { get; private set; }

    /// <exception cref="ScenarioException">It is lost, and may not be made again.</exception>
    public ConnectionChannel Shared => _sharedLoss is null
        ? _shared!
        : throw new ScenarioException(_sharedLoss, "-max_reconnect lets it be made again");

    public Endpoint Listen(Endpoint local)
    {
        ConnectionOptions options = OptionsFor(_options.Protocol) with { SharesPort = _run.Plan.Main.IsClient };
        _listener = _run.Conductor.Loop.Listen(local, options, this);
        return _listener.Local;
    }

    public void ConnectShared(Endpoint local, Endpoint remote)
    {
        ConnectionOptions options = OptionsFor(_options.Protocol, _run.Addresses.RemoteHost) with { SharesPort = true };
        _connectShared = () => _run.Conductor.Loop.Connect(local, remote, options, this);
        _shared = new ConnectionChannel(_run.Conductor, _connectShared(), isForCalls: false);
    }

    public ConnectionChannel ConnectFor(Call call, Endpoint local)
    {
        ConnectionOptions options = OptionsFor(call.Transport, call.DestinationName ?? _run.Addresses.RemoteHost);
        return new ConnectionChannel(
            call.Worker, call.Loop.Connect(local, call.Destination, options, this), isForCalls: true);
    }

    public void CloseAccepted(Connection connection)
    {
        _accepted.TryRemove(connection, out _);
        connection.Close();
    }

    public void Close()
    {
        _listener?.Close();
        _shared?.Close();
        foreach (Connection connection in _accepted.Keys)
        {
            connection.Close();
        }
    }

    public void OnOpened(Connection connection)
    {
        if (connection.IsInbound)
        {
            _accepted[connection] = true;
            _ = new ConnectionChannel(_run.Conductor, connection, isForCalls: false);
        }
        else if (connection.Tag == _shared)
        {
            _hasSharedOpened = true;
        }
    }

    public void OnMessage(Connection connection, ReadOnlySpan<byte> message)
    {
        var channel = (ConnectionChannel)connection.Tag!;
        _run.Dispatcher.OnMessage(channel.Reader, new Origin(channel, connection.Remote), message);
    }

    public void OnClosed(Connection connection, CloseCause cause, string detail)
    {
        _accepted.TryRemove(connection, out _);
        bool neverOpened = cause is CloseCause.ConnectFailed or CloseCause.HandshakeFailed;
        string loss =
            $"the connection with {connection.Remote} {(neverOpened ? "cannot be made" : "is lost")}: {detail}";
        if (cause is not (CloseCause.PeerClosed or CloseCause.Reset or CloseCause.ConnectFailed))
        {
            _run.Journal.Warn(loss);
        }

        if (connection.Tag is not ConnectionChannel channel || _run.IsOver)
        {
            return;
        }

        if (channel == _shared && TryReconnect(loss) && !_options.ReconnectEndsCalls)
        {
            return;
        }

        Counter counter = cause == CloseCause.TooSlow ? Counter.FailedTimeoutOnSend : Counter.FailedTcpClosed;
        foreach (Call call in channel.Calls())
        {
            call.Loop.Post(() => EndIfOn(channel, call, counter, loss));
        }
    }

    private static void EndIfOn(Channel channel, Call call, Counter counter, string loss)
    {
        if (call.Channel == channel && !call.Run.IsOver)
        {
            call.Worker.Ending.CutShort(call, counter, loss, hangsUp: false);
        }
    }

    private bool TryReconnect(string loss)
    {
        if (_options.MaxReconnects >= 0 && _reconnects >= _options.MaxReconnects)
        {
            _sharedLoss = loss;
            if (!_hasSharedOpened)
            {
                _run.Fail(loss);
            }

            return false;
        }

        _reconnects++;
        IsReconnecting = true;
        _shared!.Suspend();
        _run.Journal.Warn($"{loss}; it will be made again");
        _run.After(_options.ReconnectSleep, () =>
        {
            _shared.Resume(_connectShared!());
            IsReconnecting = false;
            _run.Generator.Generate();
        });
        return true;
    }

    private ConnectionOptions OptionsFor(Transport transport, string? host = null) => new()
    {
        Tls = transport == Transport.Tls ? _tls.Value : null,
        ServerName = string.IsNullOrEmpty(host) || IpAddress.TryParse(host, out _) ? null : host,
        MaxMessage = Templates.TextBuilder.MaxLength,
        MaxQueuedBytes = MaxQueuedBytes,
        MaxConnections = CallRegister.MaxOpen,
        SendTimeout = _options.SendTimeout > TimeSpan.Zero ? _options.SendTimeout : null,
        ReceiveBuffer = _options.BufferSize,
        SendBuffer = _options.BufferSize,
    };

    // A client needs no certificate. As in SIPp, the peer is verified only if there is something to verify it by.
    private TlsSettings LoadTls()
    {
        string? PathOf(string? name) => name is null ? null : _run.Host.PathOf(name);

        bool hasCertificate = (_options.Certificate ?? _options.Key) is not null
            || (!_run.Plan.Main.IsClient && _options.Protocol == Transport.Tls)
            || File.Exists(PathOf(DefaultCertificate));
        string? certificate = hasCertificate ? PathOf(_options.Certificate ?? DefaultCertificate) : null;
        try
        {
            return TlsSettings.Load(new TlsFiles
            {
                Certificate = certificate,
                Key = hasCertificate ? PathOf(_options.Key ?? DefaultKey) : null,
                Authorities = PathOf(_options.Authorities) ?? (_options.RevocationList is null ? null : certificate),
                RevocationList = PathOf(_options.RevocationList),
                VerifiesPeer = (_options.Authorities ?? _options.RevocationList) is not null,
                Versions = _options.TlsVersion,
            });
        }
        catch (NetworkException error)
        {
            throw new ScenarioException(error.Message, "-tls_cert and -tls_key name the certificate and its key");
        }
    }
}
