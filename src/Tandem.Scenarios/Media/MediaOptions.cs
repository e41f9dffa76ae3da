using Tandem.Net;

namespace Tandem.Scenarios.Media;

/// <summary>What the command line says about media.</summary>
internal sealed record MediaOptions
{
    /// <summary><c>-mi</c>.</summary>
    public required IpAddress Address { get; init; }

    /// <summary><c>-mp</c> or <c>-min_rtp_port</c>.</summary>
    public ushort MinPort { get; init; } = 6000;

    /// <summary><c>-max_rtp_port</c>.</summary>
    public ushort MaxPort { get; init; } = ushort.MaxValue;

    /// <summary><c>-rtp_echo</c>.</summary>
    public bool Echoes { get; init; }

    /// <summary><c>-mb</c>: a longer datagram is echoed only this far.</summary>
    public int EchoBuffer { get; init; } = 2048;

    /// <summary><c>-rtp_payload</c>.</summary>
    public int DefaultPayload { get; init; } = 8;

    /// <summary><c>-rtp_buffsize</c>.</summary>
    public int? SocketBuffer { get; init; }

    /// <summary><c>-random_base_ssrc</c>.</summary>
    public bool RandomSsrc { get; init; }

    public int Seed { get; init; }
}
