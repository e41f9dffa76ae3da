using System.Net.Sockets;

namespace Tandem.Net;

/// <summary>Accepts connections from the system.</summary>
internal sealed class SystemListener : ConnectionListener
{
    /// <summary>How long it rests when it cannot accept. The connection stays ready, so to go on would spin.</summary>
    public const int RestMs = 100;

    private const int AcceptBudget = 64;
    private const int ComplaintIntervalMs = 10_000;

    private readonly SystemLoop _loop;
    private readonly Watch _watch;
    private readonly RestTimer _rest;
    private long _complainsAt;
    private long _periodEndsAt;
    private int _acceptedInPeriod;

    public SystemListener(SystemLoop loop, Socket socket, ConnectionOptions options, IConnectionHandler handler)
        : base(loop, TcpSockets.LocalOf(socket), options, handler)
    {
        _loop = loop;
        _watch = new Watch(socket, _ => AcceptSome());
        _rest = new RestTimer(this);
        loop.Post(Resume);
    }

    protected override void Release()
    {
        _loop.Timers.Cancel(_rest);
        _loop.WaitFor(_watch, Readiness.None);
        _watch.Socket.Dispose();
    }

    private void AcceptSome()
    {
        try
        {
            // Asking first is cheaper than the exception that an empty socket throws.
            int accepted = 0;
            do
            {
                Take(_watch.Socket.Accept());
            }
            while (MayAcceptMore() && ++accepted < AcceptBudget && _watch.Socket.Poll(0, SelectMode.SelectRead));
        }
        catch (SocketException error)
        {
            if (!SocketFactory.IsPassing(error) && error.SocketErrorCode != SocketError.ConnectionAborted)
            {
                Rest(error);
            }
        }
    }

    private void Resume() => _loop.WaitFor(_watch, IsClosed ? Readiness.None : Readiness.Read);

    private bool MayAcceptMore()
    {
        if (_loop.Now >= _periodEndsAt)
        {
            _periodEndsAt = _loop.Now + RestMs;
            _acceptedInPeriod = 0;
        }

        bool isSpent = ++_acceptedInPeriod >= Options.MaxAcceptsPerSecond / (1000 / RestMs);
        if (isSpent)
        {
            RestFor(_periodEndsAt - _loop.Now);
        }

        return !isSpent;
    }

    private void RestFor(long milliseconds)
    {
        _loop.WaitFor(_watch, Readiness.None);
        _loop.Timers.Schedule(_rest, milliseconds);
    }

    private void Take(Socket accepted)
    {
        try
        {
            Admit(new SystemStreamSocket(accepted));
        }
        catch (SocketException)
        {
            // Some systems refuse every call on a socket that its peer has already reset.
            accepted.Dispose();
        }
    }

    private void Rest(SocketException error)
    {
        RestFor(RestMs);
        if (_loop.Now >= _complainsAt)
        {
            _complainsAt = _loop.Now + ComplaintIntervalMs;
            _loop.Report(new NetworkException($"cannot accept on {this}: {SocketFactory.Describe(error)}", error));
        }
    }

    private sealed class RestTimer(SystemListener listener) : TimerEntry
    {
        protected internal override void OnTimer() => listener.Resume();
    }
}
