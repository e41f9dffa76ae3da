using System.Buffers.Binary;
using System.Globalization;

namespace Tandem.Scenarios.Media;

/// <summary>The telephone events (RFC 4733) of <c>play_dtmf</c>, with SIPp's payload types and pace.</summary>
internal sealed class DtmfDigits
{
    public const int MaxDigits = 256;

    public const ushort FirstSequence = 1200;

    // In the order of their event codes.
    private const string Keys = "0123456789*#ABCD";

    private const int DefaultToneMs = 200;
    private const int MinToneMs = 50;
    private const int MaxToneMs = 2000;
    private const int PacketMs = 20;
    private const int PacketLength = RtpHeader.Length + 4;
    private const byte EventType = 96;
    private const uint FirstTimestamp = 24_000;
    private const uint Volume = 10;
    private const uint EndBit = 0x80;
    private const int EndRepeats = 3;

    // Packets that say nothing come first, so that the far end has seen the source before its first digit.
    private const byte NoOpType = 97;
    private const int NoOps = 20;

    private readonly int[] _events;
    private readonly int _toneMs;

    private DtmfDigits(int[] events, int toneMs)
    {
        _events = events;
        _toneMs = toneMs;
    }

    /// <summary>As in SIPp, what is not a key is passed over, and a length out of range means the default.</summary>
    /// <exception cref="ScenarioException">There are too many digits, or the length is no number.</exception>
    public static DtmfDigits Parse(string value)
    {
        string[] fields = value.Split(',', 2, StringSplitOptions.TrimEntries);
        int[] events = [.. fields[0].Select(key => Keys.IndexOf(key)).Where(code => code >= 0)];
        if (events.Length > MaxDigits)
        {
            throw new ScenarioException($"play_dtmf has {events.Length} digits, and takes at most {MaxDigits}");
        }

        int toneMs = DefaultToneMs;
        if (fields is [_, { Length: > 0 } length] && !int.TryParse(length, CultureInfo.InvariantCulture, out toneMs))
        {
            throw new ScenarioException(
                $"play_dtmf's tone length is '{length}', not a number", "write DIGITS or DIGITS,MILLISECONDS");
        }

        return new DtmfDigits(events, toneMs is >= MinToneMs and <= MaxToneMs ? toneMs : DefaultToneMs);
    }

    public Recording Record(uint ssrc, ushort firstSequence)
    {
        if (_events.Length == 0)
        {
            return new Recording($"play_dtmf without any of {Keys}", Packets: [], PortOffsets: []);
        }

        int updates = (_toneMs + PacketMs - 1) / PacketMs;
        int count = NoOps + (_events.Length * (updates + EndRepeats));
        byte[] bytes = new byte[count * PacketLength];
        var packets = new List<RecordedPacket>(count);

        void Add(byte type, int beganMs, int sinceMs, uint payload)
        {
            Memory<byte> packet = bytes.AsMemory(packets.Count * PacketLength, PacketLength);
            uint timestamp = FirstTimestamp + (uint)(beganMs * Codec.TicksPerMs);
            bool isMarked = type == EventType && sinceMs == 0;
            ushort sequence = (ushort)(firstSequence + packets.Count);
            new RtpHeader(type, sequence, timestamp, ssrc, isMarked).WriteTo(packet.Span);
            BinaryPrimitives.WriteUInt32BigEndian(packet.Span[RtpHeader.Length..], payload);
            packets.Add(new RecordedPacket(beganMs + sinceMs, Flow: 0, packet));
        }

        for (int noOp = 0; noOp < NoOps; noOp++)
        {
            Add(NoOpType, noOp * PacketMs, sinceMs: 0, payload: 0);
        }

        int toneAt = NoOps * PacketMs;
        foreach (int code in _events)
        {
            toneAt += 2 * _toneMs;
            for (int sinceMs = 0; sinceMs < _toneMs; sinceMs += PacketMs)
            {
                Add(EventType, toneAt, sinceMs, EventPayload(code, sinceMs, hasEnded: false));
            }

            for (int repeat = 0; repeat < EndRepeats; repeat++)
            {
                Add(EventType, toneAt, _toneMs + repeat, EventPayload(code, _toneMs, hasEnded: true));
            }
        }

        return new Recording("play_dtmf", packets, PortOffsets: [0]);
    }

    private static uint EventPayload(int code, int durationMs, bool hasEnded) =>
        ((uint)code << 24) | ((Volume | (hasEnded ? EndBit : 0)) << 16) | (uint)(durationMs * Codec.TicksPerMs);
}
