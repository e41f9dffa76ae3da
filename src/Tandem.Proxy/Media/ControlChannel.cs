using System.Globalization;

namespace Tandem.Proxy.Media;

/// <summary>
/// One worker's commands to relays over UDP. A command begins with a cookie, which its answer repeats, and by which
/// the relay knows a retransmission.
/// </summary>
internal sealed class ControlChannel(Worker worker) : IDatagramReceiver
{
    /// <summary>The commands that may wait for their answers; one more fails at once.</summary>
    public const int MaxPending = 4096;

    /// <summary>What one IPv4 datagram holds besides the cookie.</summary>
    public const int MaxCommand = 65_507 - CookieLength - 1;

    private const int CookieLength = 16;

    private readonly Dictionary<(IpAddress Local, int? Tos), UdpSocket> _sockets = [];
    private readonly Dictionary<ulong, Exchange> _pending = [];

    public bool IsFull => _pending.Count >= MaxPending;

    private EventLoop Loop => worker.Loop;

    /// <summary>Logs a refusal. Ask first, so that one huge message is not taken for a dead relay.</summary>
    public static bool Fits(Run run, byte[] command)
    {
        if (command.Length > MaxCommand)
        {
            run.Error($"a command of {command.Length} bytes does not fit in a datagram");
        }

        return command.Length <= MaxCommand;
    }

    /// <summary>Gives the answer less its cookie, or null if none comes.</summary>
    /// <exception cref="NetworkException">There is no socket to send from.</exception>
    public Task<byte[]?> SendAsync(MediaRelay relay, Endpoint to, ReadOnlySpan<byte> command, RelaySettings settings)
    {
        UdpSocket socket = SocketFor(to.Address, settings);

        // A relay keeps answers by their cookies, whoever asked, so these must differ between servers too.
        ulong cookie = (ulong)worker.Random.NextInt64();
        byte[] datagram = [.. new byte[CookieLength], (byte)' ', .. command];
        Hex.Write(cookie, datagram.AsSpan(0, CookieLength));
        var exchange = new Exchange(this, cookie, relay, socket, to, datagram, settings);
        _pending[cookie] = exchange;
        exchange.OnTimer();
        return exchange.Answer;
    }

    public void OnDatagram(UdpSocket socket, in Endpoint source, ReadOnlySpan<byte> data)
    {
        if (data.Length > CookieLength
            && data[CookieLength] == ' '
            && ulong.TryParse(data[..CookieLength], NumberStyles.AllowHexSpecifier, null, out ulong cookie)
            && _pending.TryGetValue(cookie, out Exchange? exchange)
            && exchange.IsFor(source))
        {
            exchange.Finish(data[(CookieLength + 1)..].ToArray());
        }
    }

    private UdpSocket SocketFor(IpAddress destination, RelaySettings settings)
    {
        IpAddress local = (destination.IsV6, destination.IsLoopback) switch
        {
            _ when settings.Source is { } source && source.IsV6 == destination.IsV6 => source,
            (true, true) => IpAddress.LoopbackV6,
            (true, false) => IpAddress.AnyV6,
            (false, true) => IpAddress.Loopback,
            (false, false) => IpAddress.Any,
        };
        if (!_sockets.TryGetValue((local, settings.Tos), out UdpSocket? socket))
        {
            socket = Loop.OpenUdp(new Endpoint(local, 0), new UdpOptions { Tos = settings.Tos }, this);
            _sockets.Add((local, settings.Tos), socket);
        }

        return socket;
    }

    private sealed class Exchange(
        ControlChannel channel,
        ulong cookie,
        MediaRelay relay,
        UdpSocket socket,
        Endpoint to,
        byte[] datagram,
        RelaySettings settings) : TimerEntry
    {
        private readonly TaskCompletionSource<byte[]?> _answer = new();
        private readonly bool _wasUp = !relay.IsDown;
        private int _attempts;

        public Task<byte[]?> Answer => _answer.Task;

        // What is sent to 0.0.0.0 is answered from loopback.
        public bool IsFor(Endpoint source) =>
            source == to || (to.Address.IsAny && source.Address.IsLoopback && source.Port == to.Port);

        public void Finish(byte[]? answer)
        {
            channel.Loop.Timers.Cancel(this);
            channel._pending.Remove(cookie);
            _answer.SetResult(answer);
        }

        protected internal override void OnTimer()
        {
            // Once another command has found the relay dead, this one need not sit out its own attempts.
            bool goesOn = _attempts == 0 || (_attempts < settings.Attempts && !(_wasUp && relay.IsDown));
            if (goesOn && channel.Loop.Send(socket, to, datagram))
            {
                _attempts++;
                channel.Loop.Timers.Schedule(this, settings.TimeoutMs);
            }
            else
            {
                Finish(null);
            }
        }
    }
}
