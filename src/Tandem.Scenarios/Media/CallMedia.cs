using Tandem.Net;

namespace Tandem.Scenarios.Media;

/// <summary>One call's media, for use on the call's loop. Its players are touched only by posting to theirs.</summary>
internal sealed class CallMedia(MediaEngine engine, EventLoop owner)
{
    private readonly RecordingPlayer?[] _recordings = new RecordingPlayer?[Kinds.Length];
    private StreamPlayer? _stream;
    private MediaPort? _audioPort;
    private MediaPort? _videoPort;
    private MediaLines _own;
    private MediaLines _peer;
    private ushort _dtmfSequence = DtmfDigits.FirstSequence;
    private bool _hasEnded;

    /// <summary><c>[rtpstream_audio_port]</c>, bound at first use; 0 if that is after the end.</summary>
    /// <exception cref="ScenarioException">No port is free.</exception>
    public ushort AudioPort => Reserve(ref _audioPort)?.Number ?? 0;

    /// <summary><c>[rtpstream_video_port]</c>, in the same way.</summary>
    /// <exception cref="ScenarioException">No port is free.</exception>
    public ushort VideoPort => Reserve(ref _videoPort)?.Number ?? 0;

    private static ReadOnlySpan<MediaKind> Kinds => [MediaKind.Audio, MediaKind.Video, MediaKind.Image];

    private EventLoop MediaLoop => engine.Sender.Loop;

    /// <summary>Takes the body of a message that the call sends: captures leave from its ports.</summary>
    public void NoteSent(ReadOnlySpan<byte> body)
    {
        if (MediaLines.TryRead(body, out MediaLines lines))
        {
            _own = lines;
        }
    }

    /// <summary>Takes the body of a message that the call accepts. SDP moves or holds what is playing.</summary>
    public void NoteReceived(ReadOnlySpan<byte> body)
    {
        if (_hasEnded || !MediaLines.TryRead(body, out MediaLines lines) || lines == _peer)
        {
            return;
        }

        _peer = lines;
        Redirect(_stream, MediaKind.Audio);
        foreach (MediaKind kind in Kinds)
        {
            Redirect(_recordings[(int)kind], kind);
        }
    }

    /// <exception cref="ScenarioException">No socket can be had for it.</exception>
    public void Run(MediaAction action)
    {
        if (!_hasEnded)
        {
            action.ApplyTo(this);
        }
    }

    /// <summary>Stops all that is playing, and releases the ports. It may be called twice.</summary>
    public void End()
    {
        if (_hasEnded)
        {
            return;
        }

        _hasEnded = true;
        Stop(_stream);
        Array.ForEach(_recordings, Stop);
        GiveBack(_audioPort);
        GiveBack(_videoPort);
    }

    // What follows is for the actions.
    internal void Stream(StreamAction file)
    {
        UdpSocket socket = Reserve(ref _audioPort)!.Socket;
        StreamPlayer stream = GetStream();
        MediaLoop.Post(() => stream.Play(file, socket));
    }

    internal void SetPaused(bool isPaused)
    {
        StreamPlayer stream = GetStream();
        MediaLoop.Post(() => stream.SetPaused(isPaused));
    }

    internal void Dial(DtmfDigits digits)
    {
        Recording recording = digits.Record(engine.NextSsrc(), _dtmfSequence);
        _dtmfSequence += (ushort)recording.Packets.Count;
        Play(MediaKind.Audio, recording);
    }

    internal void Play(MediaKind kind, Recording recording)
    {
        Stop(_recordings[(int)kind]);
        _recordings[(int)kind] = null;
        if (recording.Packets.Count == 0)
        {
            engine.Warnings.Tell(MediaTrouble.NothingToPlay, $"{recording.Name} has nothing to play");
            return;
        }

        if (_peer[kind].Port == 0)
        {
            engine.Warnings.Tell(
                MediaTrouble.NoDestination,
                $"{recording.Name} goes nowhere until the peer gives a port for {kind.ToString().ToLowerInvariant()}");
        }

        var player = new RecordingPlayer(engine.Sender, recording, engine.Ports, ShareSources(kind, recording));
        _recordings[(int)kind] = player;
        Endpoint? destination = FindDestination(kind);
        MediaLoop.Post(() => player.Start(destination));
    }

    private MediaPort[] ShareSources(MediaKind kind, Recording recording)
    {
        // A called side may begin to play before it has sent its own description.
        int usual = engine.Port + (kind == MediaKind.Video ? MediaPorts.Step : 0);
        int first = _own[kind].Port == 0 ? usual : _own[kind].Port;
        List<MediaPort> sources = [];
        try
        {
            foreach (int offset in recording.PortOffsets)
            {
                sources.Add(engine.Ports.Share(owner, (ushort)(first + offset)));
            }

            return [.. sources];
        }
        catch (ScenarioException)
        {
            sources.ForEach(engine.Ports.Release);
            throw;
        }
    }

    private MediaPort? Reserve(ref MediaPort? port) => _hasEnded ? port : port ??= engine.Ports.Reserve(owner);

    private void GiveBack(MediaPort? port)
    {
        if (port is not null)
        {
            engine.Ports.GiveBack(port);
        }
    }

    private StreamPlayer GetStream()
    {
        if (_stream is null)
        {
            _stream = new StreamPlayer(engine.Sender, engine.NextSsrc());
            Redirect(_stream, MediaKind.Audio);
        }

        return _stream;
    }

    private void Redirect(Player? player, MediaKind kind)
    {
        if (player is not null)
        {
            Endpoint? destination = FindDestination(kind);
            MediaLoop.Post(() => player.MoveTo(destination));
        }
    }

    private void Stop(Player? player)
    {
        if (player is not null)
        {
            MediaLoop.Post(player.Stop);
        }
    }

    private Endpoint? FindDestination(MediaKind kind)
    {
        // RFC 3264 8.4: an address of zeros is the old way to hold a call.
        MediaLine line = _peer[kind];
        if (line.Port == 0 || line.Address is { IsAny: true })
        {
            return null;
        }

        if (line.Address is { } address && address.IsV6 == engine.Address.IsV6)
        {
            return new Endpoint(address, line.Port);
        }

        engine.Warnings.Tell(
            MediaTrouble.UnusableAddress,
            $"no media is sent: the peer's c= line has no {(engine.Address.IsV6 ? "IPv6" : "IPv4")} address, "
            + $"which the media address {engine.Address} (-mi) needs");
        return null;
    }
}
