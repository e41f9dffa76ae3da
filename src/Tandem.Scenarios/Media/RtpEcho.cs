using Tandem.Net;

namespace Tandem.Scenarios.Media;

/// <summary><c>-rtp_echo</c>: sends back what reaches the media port, and the video port two above it.</summary>
internal sealed class RtpEcho(EventLoop loop, MediaOptions options) : IDatagramReceiver
{
    private volatile bool _isOn = options.Echoes;

    public IReadOnlyList<UdpSocket> Sockets { get; private set; } = [];

    public bool IsOn
    {
        get => _isOn;
        set => _isOn = value;
    }

    public long Packets { get; private set; }

    public long Bytes { get; private set; }

    /// <summary>Binds the lowest two ports that are both free.</summary>
    /// <exception cref="NetworkException">The range has none, or the address cannot be had.</exception>
    public void Listen()
    {
        for (int port = options.MinPort; port + MediaPorts.Step <= options.MaxPort; port += MediaPorts.Step)
        {
            if (TryBind(port) is not { } audio)
            {
                continue;
            }

            if (TryBind(port + MediaPorts.Step) is { } video)
            {
                Sockets = [audio, video];
                return;
            }

            loop.Close(audio);
        }

        throw new NetworkException(
            $"-rtp_echo needs a free port and the one two above it, from {options.MinPort} to {options.MaxPort} on "
            + $"{options.Address}; widen -min_rtp_port and -max_rtp_port")
        {
            IsAddressInUse = true,
        };
    }

    public void OnDatagram(UdpSocket socket, in Endpoint source, ReadOnlySpan<byte> data)
    {
        // A capture may leave from these ports. If it also arrives at one, its echo would go round for ever.
        if (!_isOn || source == Sockets[0].Local || source == Sockets[1].Local)
        {
            return;
        }

        data = data[..Math.Min(data.Length, options.EchoBuffer)];
        if (loop.Send(socket, source, data))
        {
            Packets++;
            Bytes += data.Length;
        }
    }

    private UdpSocket? TryBind(int port)
    {
        UdpOptions buffers = options.SocketBuffer is int size
            ? new UdpOptions { ReceiveBuffer = size, SendBuffer = size }
            : new UdpOptions();
        try
        {
            return loop.OpenUdp(new Endpoint(options.Address, (ushort)port), buffers, this);
        }
        catch (NetworkException error) when (error.IsAddressInUse)
        {
            return null;
        }
    }
}
