using Tandem.Net;

namespace Tandem.Scenarios.Media;

/// <summary>The media of a run. Any thread may use it once it is open.</summary>
internal sealed class MediaEngine
{
    private const uint FixedSsrc = 0xCA110000;

    // Audio, video, and the RTCP of each.
    private const int AutoPortsPerCall = 4;
    private const int AutoPortSpan = 10_000;

    private readonly RtpEcho _echo;
    private uint _nextSsrc;

    private MediaEngine(EventLoop loop, MediaOptions options, RtpEcho echo, MediaWarnings warnings)
    {
        _echo = echo;
        _nextSsrc = options.RandomSsrc ? (uint)new Random(options.Seed).NextInt64() : FixedSsrc;
        Address = options.Address;
        Port = echo.Sockets is [var audio, ..] ? audio.Local.Port : options.MinPort;
        Warnings = warnings;
        Sender = new MediaSender(loop);
        Ports = new MediaPorts(loop, options, warnings, echo.Sockets);
    }

    /// <summary><c>[media_port]</c>. Only the echo binds it from the start, and so moves it if it is taken.</summary>
    public ushort Port { get; }

    /// <summary>The <c>rtp_echo</c> action. Without <c>-rtp_echo</c> nothing listens, whatever this says.</summary>
    public bool IsEchoing
    {
        get => _echo.IsOn;
        set => _echo.IsOn = value;
    }

    public MediaCounts Counts =>
        new(Sender.Playing, Sender.Packets, Sender.Bytes, _echo.Packets, _echo.Bytes, Sender.Loop.Counters.SendErrors);

    // What follows is for the calls' media.
    internal IpAddress Address { get; }

    internal MediaSender Sender { get; }

    internal MediaPorts Ports { get; }

    internal MediaWarnings Warnings { get; }

    /// <summary>Called before the network starts. It binds nothing but the echo's ports.</summary>
    /// <param name="loop">One that runs nothing else, so that signalling never delays a packet.</param>
    /// <param name="warn">Called from any loop, once for each kind of trouble.</param>
    /// <exception cref="NetworkException">The echo cannot listen.</exception>
    public static MediaEngine Open(EventLoop loop, MediaOptions options, Action<string> warn)
    {
        var echo = new RtpEcho(loop, options);
        if (options.Echoes)
        {
            echo.Listen();
        }

        var warnings = new MediaWarnings(warn);
        loop.OnSendError = failure =>
        {
            // Later failures are only counted, which spares a copy of each packet.
            loop.OnSendError = null;
            warnings.Tell(MediaTrouble.SendFailed, $"cannot send media to {failure.Destination}: {failure.Reason}");
        };
        return new MediaEngine(loop, options, echo, warnings);
    }

    /// <summary><c>[auto_media_port]</c>. It starts again after 2,500 calls, or where the ports end.</summary>
    /// <param name="callNumber">From 1.</param>
    public ushort AutoPort(long callNumber)
    {
        int calls = Math.Max(1, Math.Min(AutoPortSpan, ushort.MaxValue + 1 - Port) / AutoPortsPerCall);
        return (ushort)(Port + (AutoPortsPerCall * (Math.Max(0, callNumber - 1) % calls)));
    }

    /// <param name="owner">The loop of the call, on which alone the result may be used.</param>
    public CallMedia NewCall(EventLoop owner) => new(this, owner);

    internal uint NextSsrc() => Interlocked.Increment(ref _nextSsrc) - 1;
}
