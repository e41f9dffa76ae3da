namespace Tandem.Scenarios.Media;

/// <summary>How <c>rtp_stream</c> cuts a file into packets. It never looks at the samples.</summary>
/// <param name="Name">As in <c>a=rtpmap</c>.</param>
/// <param name="PayloadType">The number that stands for it when no name is given.</param>
internal sealed record Codec(string Name, int? PayloadType, int PacketBytes, int PacketMs)
{
    public const int MaxPacketBytes = 1280;

    /// <summary>SIPp's clock runs at 8 kHz for every codec, H.264 included.</summary>
    public const int TicksPerMs = 8;

    private const int FirstDynamicType = 96;

    private static readonly IReadOnlyList<Codec> All =
    [
        new("PCMU/8000", 0, 160, 20),
        new("PCMA/8000", 8, 160, 20),
        new("G722/8000", 9, 160, 20),
        new("CN/8000", 13, 1, 150),
        new("G729/8000", 18, 20, 20),
        new("iLBC/8000", 98, 50, 30),
        new("H264/90000", null, MaxPacketBytes, 160),
    ];

    /// <summary>A static payload type speaks for itself; a dynamic one goes by its name, if it has one.</summary>
    /// <exception cref="ScenarioException">There is no such codec.</exception>
    public static Codec Find(int payloadType, string name)
    {
        bool goesByName = payloadType >= FirstDynamicType && name.Length > 0;
        Codec? found = goesByName
            ? All.FirstOrDefault(codec => codec.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            : All.FirstOrDefault(codec => codec.PayloadType == payloadType);
        return found ?? throw new ScenarioException(
            $"rtp_stream cannot cut {(goesByName ? name : $"payload type {payloadType}")} into packets",
            $"it knows {string.Join(", ", All.Select(codec => codec.Describe()))}; play_pcap_audio plays any codec");
    }

    private string Describe() => PayloadType is null ? Name : $"{Name} ({PayloadType})";
}
