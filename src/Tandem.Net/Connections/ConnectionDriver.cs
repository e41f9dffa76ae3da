using System.Diagnostics.CodeAnalysis;

namespace Tandem.Net;

/// <summary>Moves a connection's bytes, and takes it from connecting to closed. It runs on the owner alone.</summary>
[SuppressMessage("Design", "CA1001", Justification = "It ends its own life, and disposes of TLS then.")]
internal sealed class ConnectionDriver
{
    // More than a receive buffer holds.
    private const int MaxLastReads = 256;

    // TCP holds a fast sender back and loses nothing, so it takes longer for a backlog to do harm.
    private const int SevereBacklogMs = 3000;

    private readonly Connection _connection;
    private readonly StreamSocket _socket;
    private readonly SendQueue _queue;
    private readonly ConnectionTimer _timer;
    private readonly FrameReader _frames;
    private readonly WireWriter _writer;
    private TlsSession? _tls;
    private byte[] _introduction = [];
    private Stage _stage;
    private Backlog _backlog;
    private bool _hasPeerEnded;

    public ConnectionDriver(Connection connection, StreamSocket socket, SendQueue queue)
    {
        _connection = connection;
        _socket = socket;
        _queue = queue;
        _timer = new ConnectionTimer(connection.Loop.Timers, Options, OnMissed);
        _frames = new FrameReader(connection, _timer);
        _writer = new WireWriter(socket, queue, _timer, Table);
        socket.Attach(connection.Loop, Run);
    }

    private enum Stage
    {
        New,
        Connecting,

        /// <summary>It waits for a PROXY header.</summary>
        Introducing,
        Handshaking,
        Open,
        Lingering,
        Released,
    }

    private ConnectionOptions Options => _connection.Options;

    private ConnectionTable Table => _connection.Loop.Connections;

    public bool HasTimedOut => _socket.HasTimedOut;

    /// <summary>Acts on what was asked of the connection since the last step.</summary>
    public void Step() => Run(Readiness.None);

    /// <summary>Lets go of the socket, so that the system still sends what it has taken.</summary>
    public void CloseNow()
    {
        ReadRest();
        Release(resets: false);
    }

    public void SetIdleTimeout(TimeSpan timeout)
    {
        _timer.IdleTimeout = timeout;
        if (_connection.IsOpen)
        {
            _timer.Start(TimeLimit.Idle);
        }
    }

    public void SetKeepAlive(TcpTuning tuning)
    {
        if (_stage != Stage.Released)
        {
            _socket.SetKeepAlive(tuning);
        }
    }

    private void Run(Readiness ready)
    {
        try
        {
            if (_stage == Stage.New)
            {
                Start();
            }
            else if (_stage == Stage.Connecting && ready.Has(Readiness.Write))
            {
                FinishConnecting();
            }
            else if (ready.Has(Readiness.Read))
            {
                Read();
            }

            // After a mere read, replies wait for the end of the turn, when more may have joined them.
            _writer.IsBlocked &= !ready.Has(Readiness.Write);
            if (ready != Readiness.Read || !_writer.Wire.IsEmpty)
            {
                Write();
            }

            UpdateWatch();
        }
        catch (Exception error)
        {
            _connection.Loop.Report(error);
            Fail(CloseCause.Reset, error.Message, resets: true);
        }
    }

    private void Start()
    {
        Table.Add(_connection);
        _stage = Stage.Connecting;
        _timer.Start(TimeLimit.Opening);
        if (_connection.IsInbound && Options.ExpectsProxyHeader)
        {
            _stage = Stage.Introducing;
        }
        else if (_connection.IsInbound)
        {
            OnConnected();
        }
        else if (_socket.Error is { } error)
        {
            Fail(CloseCause.ConnectFailed, error);
        }
    }

    private void FinishConnecting()
    {
        if (_socket.HasConnected())
        {
            OnConnected();
        }
        else
        {
            Fail(CloseCause.ConnectFailed, _socket.Error!);
        }
    }

    private void OnConnected()
    {
        if (Options.Tls is null)
        {
            Open();
            return;
        }

        _stage = Stage.Handshaking;
        string? server = _connection.IsInbound ? null : Options.ServerName ?? _socket.Remote.Address.ToString();
        _tls = new TlsSession(Options, server, _writer.Wire, Table.PlainBuffer);
        Decrypt(_tls, default);
    }

    private void Open()
    {
        _stage = Stage.Open;
        _timer.Stop(TimeLimit.Opening);
        _timer.Start(TimeLimit.Idle);
        if (_connection.IsInbound)
        {
            _timer.Start(TimeLimit.FirstFrame);
        }

        _connection.Tls = _tls?.Facts;
        Table.Schedule(_connection);
        _connection.RaiseOpened();
    }

    // One call only: if more is waiting, the next wait says so without sleeping.
    private void Read()
    {
        int count = _socket.Receive(Table.ReceiveBuffer);
        int standing = _backlog.Note(_connection.Loop.Now, isEmptied: count < Table.ReceiveBuffer.Length);
        _connection.Loop.Lag = new Lag(standing, IsSevere: standing >= SevereBacklogMs);
        if (count > 0 && _stage == Stage.Introducing)
        {
            Introduce(count);
        }
        else if (count > 0)
        {
            Consume(Table.ReceiveBuffer.AsMemory(0, count));
        }
        else if (count == 0)
        {
            OnPeerEnded();
        }
        else if (count == StreamSocket.Failed)
        {
            FailForSocket();
        }
    }

    private void ReadRest()
    {
        for (int reads = 0; reads < MaxLastReads && _stage is (Stage.Open or Stage.Lingering); reads++)
        {
            int count = _socket.Receive(Table.ReceiveBuffer);
            if (count <= 0)
            {
                return;
            }

            Consume(Table.ReceiveBuffer.AsMemory(0, count));
        }
    }

    private void Introduce(int count)
    {
        _introduction = [.. _introduction, .. Table.ReceiveBuffer.AsSpan(0, count)];
        Frame header = ProxyHeader.Find(_introduction, out Endpoint? client);
        if (header.Kind == FrameKind.Bad)
        {
            Fail(CloseCause.BadFrame, header.Fault!);
        }
        else if (header.Kind == FrameKind.Message)
        {
            ReadOnlyMemory<byte> rest = _introduction.AsMemory(header.Length);
            _introduction = [];
            _connection.Remote = client ?? _connection.Remote;
            OnConnected();
            Consume(rest);
        }
    }

    private void Consume(ReadOnlyMemory<byte> received)
    {
        if (_connection.IsClosed && _stage != Stage.Handshaking)
        {
            return;
        }

        _timer.PutOff(TimeLimit.Idle);
        if (_tls is null)
        {
            Deliver(received.Span);
        }
        else
        {
            Decrypt(_tls, received);
        }
    }

    private void Decrypt(TlsSession tls, ReadOnlyMemory<byte> records)
    {
        tls.Give(records);
        while (_stage is Stage.Handshaking or Stage.Open)
        {
            switch (tls.Next(out ReadOnlySpan<byte> plain))
            {
                case TlsEvent.Opened:
                    Open();
                    break;
                case TlsEvent.Data:
                    Deliver(plain);
                    break;
                case TlsEvent.Ended:
                    OnPeerEnded();
                    return;
                case TlsEvent.Failed:
                    FailForTls(tls);
                    return;
                default:
                    return;
            }
        }
    }

    private void Deliver(ReadOnlySpan<byte> data)
    {
        if (_frames.Read(data) is { } fault)
        {
            End(CloseCause.BadFrame, fault);
        }
    }

    private void OnPeerEnded()
    {
        _hasPeerEnded = true;
        if (_stage == Stage.Lingering)
        {
            Release(resets: false);
        }
        else if (_stage == Stage.Introducing)
        {
            Fail(CloseCause.PeerClosed, "the peer closed the connection before its PROXY header");
        }
        else if (_stage == Stage.Handshaking)
        {
            Fail(CloseCause.HandshakeFailed, "the peer closed the connection in the TLS handshake");
        }
        else
        {
            string when = _frames.IsInFrame ? " in the middle of a message" : "";
            End(CloseCause.PeerClosed, $"the peer closed the connection{when}");
        }
    }

    private void Write()
    {
        if (_stage is > Stage.New and < Stage.Open && _connection.IsClosed && _queue.Length == 0)
        {
            Release(resets: false);
        }

        if (_stage == Stage.Open && _connection.IsClosed && !_timer.IsRunning(TimeLimit.Draining))
        {
            _frames.Clear();
            _timer.Stop(TimeLimit.Idle);
            _timer.Start(TimeLimit.Draining);
        }

        if (TryWriteWire() && _stage == Stage.Open && TryTakeQueue() && TryWriteWire() && _writer.HasTakenLast)
        {
            EndSending();
        }
    }

    private bool TryTakeQueue()
    {
        bool isTaken = _writer.TryTakeQueue(_tls);
        if (!isTaken)
        {
            FailForTls(_tls!);
        }

        return isTaken;
    }

    // True if nothing is left of it.
    private bool TryWriteWire()
    {
        if (_writer.TryWrite())
        {
            return _writer.Wire.IsEmpty;
        }

        FailForSocket();
        return false;
    }

    private void EndSending()
    {
        if (_hasPeerEnded)
        {
            Release(resets: false);
            return;
        }

        _stage = Stage.Lingering;
        _socket.EndSending();
        _timer.Stop(TimeLimit.Draining);
        _timer.Start(TimeLimit.Lingering);
    }

    private void UpdateWatch()
    {
        if (_stage == Stage.Connecting)
        {
            _socket.WaitFor(Readiness.Write);
        }
        else if (_stage != Stage.Released)
        {
            bool isPaused = _connection.IsReadingPaused && _connection.IsOpen;
            Readiness reading = _hasPeerEnded || isPaused ? Readiness.None : Readiness.Read;
            _socket.WaitFor(_writer.IsBlocked ? reading | Readiness.Write : reading);
        }
    }

    private void OnMissed(TimeLimit limit)
    {
        switch (limit)
        {
            case TimeLimit.Opening:
                CloseCause cause = _stage == Stage.Connecting ? CloseCause.ConnectFailed : CloseCause.HandshakeFailed;
                Fail(cause, _timer.Explain(limit));
                break;
            case TimeLimit.Sending or TimeLimit.Draining:
                Fail(CloseCause.TooSlow, _timer.Explain(limit), resets: true);
                break;
            case TimeLimit.Message when _connection.IsReadingPaused:
                _timer.Start(limit);
                break;
            case TimeLimit.Message or TimeLimit.Idle or TimeLimit.FirstFrame:
                End(limit == TimeLimit.Message ? CloseCause.TooSlow : CloseCause.Idle, _timer.Explain(limit));
                break;
            case TimeLimit.Lingering:
                CloseNow();
                break;
        }
    }

    // What is queued still leaves. That is tried first, so that a handler which connects again finds the port free.
    private void End(CloseCause cause, string detail)
    {
        bool isNews = _queue.Seal();
        Step();
        if (isNews)
        {
            _connection.RaiseClosed(cause, detail);
        }
    }

    // What the peer sent before its reset is still delivered.
    private void FailForSocket()
    {
        string detail = _socket.Error!;
        _writer.Wire.Clear();
        ReadRest();
        Fail(_stage == Stage.Handshaking ? CloseCause.HandshakeFailed : CloseCause.Reset, detail);
    }

    private void FailForTls(TlsSession tls)
    {
        // An alert tells the peer why.
        if (!_writer.Wire.IsEmpty)
        {
            _socket.Send(_writer.Wire.Span);
        }

        Fail(_stage == Stage.Handshaking ? CloseCause.HandshakeFailed : CloseCause.TlsFailed, tls.Error!);
    }

    private void Fail(CloseCause cause, string detail, bool resets = false)
    {
        bool isNews = _queue.Seal();
        Release(resets);
        if (isNews)
        {
            _connection.RaiseClosed(cause, detail);
        }
    }

    private void Release(bool resets)
    {
        if (_stage == Stage.Released)
        {
            return;
        }

        _stage = Stage.Released;
        _timer.StopAll();
        _queue.Clear();
        _writer.Wire.Clear();
        _frames.Clear();
        _tls?.Dispose();
        _socket.Close(resets || Options.Tuning.ClosesWithReset);
        _connection.Listener?.CountOut();
        Table.Remove(_connection);
        _connection.RaiseReleased();
    }
}
