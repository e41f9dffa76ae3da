using System.Net;
using System.Net.Sockets;

namespace Tandem.Net;

/// <summary>A TCP descriptor that never blocks, and that only its loop waits on.</summary>
internal sealed class SystemStreamSocket : StreamSocket
{
    private readonly Socket _socket;
    private SystemLoop? _loop;
    private Watch? _watch;

    /// <summary>Takes over one that was accepted.</summary>
    public SystemStreamSocket(Socket accepted)
    {
        _socket = accepted;
        accepted.Blocking = false;
        accepted.NoDelay = true;
        Local = TcpSockets.LocalOf(accepted);
        Remote = Endpoint.From((IPEndPoint)accepted.RemoteEndPoint!);
    }

    /// <summary>Takes over one that is connecting, or has failed to with that error.</summary>
    public SystemStreamSocket(Socket connecting, Endpoint local, Endpoint remote, string? error)
    {
        _socket = connecting;
        Local = local;
        Remote = remote;
        Error = error;
    }

    public override void Attach(EventLoop loop, Action<Readiness> onReady)
    {
        _loop = (SystemLoop)loop;
        _watch = new Watch(_socket, onReady);
    }

    public override void WaitFor(Readiness wanted) => _loop?.WaitFor(_watch!, wanted);

    public override bool HasConnected()
    {
        var error = (SocketError)(int)_socket.GetSocketOption(SocketOptionLevel.Socket, SocketOptionName.Error)!;

        // TCP lets a socket connect to itself, if it is given the very port on which nothing listens.
        error = error == SocketError.Success && Local == Remote ? SocketError.ConnectionRefused : error;
        return CountOr(0, error) == 0;
    }

    public override int Receive(Span<byte> buffer) =>
        CountOr(_socket.Receive(buffer, SocketFlags.None, out SocketError error), error);

    public override int Send(ReadOnlySpan<byte> data) =>
        CountOr(_socket.Send(data, SocketFlags.None, out SocketError error), error);

    public override void SetKeepAlive(TcpTuning tuning)
    {
        try
        {
            TcpSockets.SetKeepAlive(_socket, tuning);
        }
        catch (SocketException)
        {
            // It has been reset, as the next read will say.
        }
    }

    public override void EndSending()
    {
        try
        {
            _socket.Shutdown(SocketShutdown.Send);
        }
        catch (SocketException)
        {
            // It has been reset, as the next read will say.
        }
    }

    public override void Close(bool resets)
    {
        WaitFor(Readiness.None);
        _socket.Close(timeout: resets ? 0 : -1);
    }

    private int CountOr(int count, SocketError error)
    {
        if (error == SocketError.Success || count > 0)
        {
            return count;
        }

        if (error is SocketError.WouldBlock or SocketError.Interrupted)
        {
            return NotReady;
        }

        HasTimedOut |= error == SocketError.TimedOut;
        Error ??= TcpSockets.Describe(error);
        return Failed;
    }
}
