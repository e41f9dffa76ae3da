using System.Buffers.Binary;

namespace Tandem.Net;

internal enum Opcode : byte
{
    Continuation = 0,
    Text = 1,
    Binary = 2,
    Close = 8,
    Ping = 9,
    Pong = 10,
}

/// <summary>The head of a frame (RFC 6455 5.2).</summary>
/// <param name="Length">Of the head, with its mask.</param>
internal readonly record struct WebSocketFrame(byte First, bool IsMasked, int Length, ulong PayloadLength)
{
    /// <summary>The longest head that a server writes.</summary>
    public const int MaxServerHead = 10;

    public const int MaxControlPayload = 125;

    private const int MaskLength = 4;

    public Opcode Opcode => (Opcode)(First & 0x0F);

    public bool IsFinal => (First & 0x80) != 0;

    public bool IsControl => Opcode >= Opcode.Close;

    /// <summary>Why no server may take it, or null.</summary>
    public string? Fault => this switch
    {
        { IsMasked: false } => "a frame is not masked",
        _ when (First & 0x70) != 0 => "a frame uses an extension that was not agreed",
        _ when !Enum.IsDefined(Opcode) => "a frame has an unknown opcode",
        { IsControl: true } and ({ IsFinal: false } or { PayloadLength: > MaxControlPayload }) =>
            "a control frame is split or too long",
        _ => null,
    };

    /// <summary>False while the head is not whole.</summary>
    public static bool TryRead(ReadOnlySpan<byte> data, out WebSocketFrame frame)
    {
        frame = default;
        if (data.Length < 2)
        {
            return false;
        }

        bool isMasked = data[1] >= 0x80;
        int shortLength = data[1] & 0x7F;
        int extended = shortLength == 127 ? sizeof(ulong) : shortLength == 126 ? sizeof(ushort) : 0;
        int length = 2 + extended + (isMasked ? MaskLength : 0);
        if (data.Length < length)
        {
            return false;
        }

        ulong payload = extended switch
        {
            sizeof(ulong) => BinaryPrimitives.ReadUInt64BigEndian(data[2..]),
            sizeof(ushort) => BinaryPrimitives.ReadUInt16BigEndian(data[2..]),
            _ => (ulong)shortLength,
        };
        frame = new WebSocketFrame(data[0], isMasked, length, payload);
        return true;
    }

    /// <summary>Writes the head of a whole message from a server, and gives its length.</summary>
    public static int WriteHead(Opcode opcode, int payloadLength, Span<byte> head)
    {
        head[0] = (byte)(0x80 | (byte)opcode);
        switch (payloadLength)
        {
            case <= MaxControlPayload:
                head[1] = (byte)payloadLength;
                return 2;
            case <= ushort.MaxValue:
                head[1] = 126;
                BinaryPrimitives.WriteUInt16BigEndian(head[2..], (ushort)payloadLength);
                return 2 + sizeof(ushort);
            default:
                head[1] = 127;
                BinaryPrimitives.WriteUInt64BigEndian(head[2..], (ulong)payloadLength);
                return MaxServerHead;
        }
    }

    /// <param name="frame">The whole frame, which is masked.</param>
    public void Unmask(ReadOnlySpan<byte> frame, Span<byte> payload)
    {
        ReadOnlySpan<byte> mask = frame.Slice(Length - MaskLength, MaskLength);
        ReadOnlySpan<byte> masked = frame[Length..];
        for (int i = 0; i < masked.Length; i++)
        {
            payload[i] = (byte)(masked[i] ^ mask[i & 3]);
        }
    }
}
