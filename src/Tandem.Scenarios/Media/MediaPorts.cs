using Tandem.Net;

namespace Tandem.Scenarios.Media;

/// <summary>A socket that media leaves from. Its <see cref="MediaPorts"/> changes it, under its lock.</summary>
/// <param name="number">The port that was asked for, which the socket lacks if another program has it.</param>
internal sealed class MediaPort(ushort number, UdpSocket socket)
{
    public ushort Number => number;

    public UdpSocket Socket => socket;

    public int Users { get; set; }

    /// <summary>Whether it is the echo's or one call's own, so that no other call may offer it.</summary>
    public bool IsReserved { get; set; }
}

/// <summary>
/// The media sockets of all calls, for use from any loop. A call's loop binds and closes them, so that the media loop
/// waits for neither. Captures share a port with each other, with a stream and with the echo.
/// </summary>
internal sealed class MediaPorts
{
    /// <summary>The port above each stream's is left for its RTCP.</summary>
    public const int Step = 2;

    // Nothing reads these sockets, so what the peer sends would only fill the system's memory.
    private const int UnreadBuffer = 4096;

    private readonly Lock _lock = new();
    private readonly Dictionary<ushort, MediaPort> _ports = [];
    private readonly EventLoop _mediaLoop;
    private readonly MediaOptions _options;
    private readonly MediaWarnings _warnings;
    private readonly UdpOptions _buffers;
    private int _nextIndex;

    public MediaPorts(EventLoop mediaLoop, MediaOptions options, MediaWarnings warnings, IEnumerable<UdpSocket> echoes)
    {
        _mediaLoop = mediaLoop;
        _options = options;
        _warnings = warnings;
        _buffers = options.SocketBuffer is int size
            ? new UdpOptions { ReceiveBuffer = size, SendBuffer = size }
            : new UdpOptions { ReceiveBuffer = UnreadBuffer };
        foreach (UdpSocket socket in echoes)
        {
            _ports[socket.Local.Port] = new MediaPort(socket.Local.Port, socket) { Users = 1, IsReserved = true };
        }
    }

    /// <summary>Takes the next free port of the range, going round it so that a port rests between calls.</summary>
    /// <exception cref="ScenarioException">There is none.</exception>
    public MediaPort Reserve(EventLoop caller)
    {
        int count = Math.Max(1, (_options.MaxPort - _options.MinPort + 1) / Step);
        lock (_lock)
        {
            for (int tried = 0; tried < count; tried++)
            {
                var local = new Endpoint(_options.Address, (ushort)(_options.MinPort + (_nextIndex * Step)));
                _nextIndex = (_nextIndex + 1) % count;
                MediaPort? port = _ports.GetValueOrDefault(local.Port) ?? TryAdd(caller, local);
                if (port is { IsReserved: false } && port.Socket.Local == local)
                {
                    port.IsReserved = true;
                    port.Users++;
                    return port;
                }
            }
        }

        throw new ScenarioException(
            $"no RTP port is free from {_options.MinPort} to {_options.MaxPort}",
            "widen -min_rtp_port and -max_rtp_port, or allow fewer calls at once with -l");
    }

    /// <summary>Ends a reservation at once, and releases the port.</summary>
    public void GiveBack(MediaPort port)
    {
        lock (_lock)
        {
            port.IsReserved = false;
        }

        Release(port);
    }

    /// <summary>A socket on that port, or failing that on another.</summary>
    /// <exception cref="ScenarioException">The system gives no socket at all.</exception>
    public MediaPort Share(EventLoop caller, ushort number)
    {
        lock (_lock)
        {
            if (!_ports.TryGetValue(number, out MediaPort? port))
            {
                _ports[number] = port = new MediaPort(number, BindNearest(caller, number));
            }

            port.Users++;
            return port;
        }
    }

    /// <summary>By way of the media loop, which so sends what it has queued before the socket can close.</summary>
    public void Release(MediaPort port) => _mediaLoop.Post(() => port.Socket.Loop!.Post(() => CloseIfUnused(port)));

    private static ScenarioException NoSocket(NetworkException error) =>
        new($"cannot send media: {error.Message}", "check -mi, and the limit on open files (ulimit -n)");

    private void CloseIfUnused(MediaPort port)
    {
        lock (_lock)
        {
            if (--port.Users == 0)
            {
                _ports.Remove(port.Number);
                port.Socket.Loop!.Close(port.Socket);
            }
        }
    }

    private MediaPort? TryAdd(EventLoop caller, Endpoint local)
    {
        try
        {
            return _ports[local.Port] = new MediaPort(local.Port, caller.OpenUdp(local, _buffers, receiver: null));
        }
        catch (NetworkException error)
        {
            return error.IsAddressInUse ? null : throw NoSocket(error);
        }
    }

    // SIPp forges a capture's source, so scenarios name ports that are taken, and addresses beyond a NAT.
    private UdpSocket BindNearest(EventLoop caller, ushort number)
    {
        IpAddress own = _options.Address;
        IpAddress any = own.IsV6 ? IpAddress.AnyV6 : IpAddress.Any;
        ReadOnlySpan<Endpoint> choices = [new(own, number), new(own, 0), new(any, number), new(any, 0)];
        NetworkException? refusal = null;
        foreach (Endpoint local in choices)
        {
            try
            {
                UdpSocket socket = caller.OpenUdp(local, _buffers, receiver: null);
                if (refusal is not null)
                {
                    _warnings.Tell(MediaTrouble.OtherSource, $"media leaves from {socket.Local}: {refusal.Message}");
                }

                return socket;
            }
            catch (NetworkException error)
            {
                refusal ??= error;
            }
        }

        throw NoSocket(refusal!);
    }
}
