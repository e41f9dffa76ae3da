using System.Buffers.Binary;

namespace Tandem.Modules.Stun;

/// <summary>Answers Binding requests (RFC 5389, and RFC 3489 before it).</summary>
[Module("stun", About = "Answers the STUN keep-alives that devices send to a SIP port over UDP.")]
internal sealed class StunModule
{
    private const int HeaderLength = 20;
    private const ushort BindingRequest = 0x0001;
    private const ushort BindingSuccess = 0x0101;
    private const ushort MappedAddress = 0x0001;
    private const ushort XorMappedAddress = 0x0020;

    public StunModule(RoutingProgram program)
    {
        program.Events.BytesIn += (worker, socket, peer, data) =>
        {
            if (socket.Udp is null || !IsStun(data))
            {
                return data;
            }

            if (BinaryPrimitives.ReadUInt16BigEndian(data) == BindingRequest)
            {
                Span<byte> answer = stackalloc byte[HeaderLength + 8 + 16];
                worker.SendAsIs(program, new Hop(socket, peer), answer[..WriteAnswer(data, peer, answer)]);
            }

            return default;
        };
    }

    private static ReadOnlySpan<byte> MagicCookie => [0x21, 0x12, 0xA4, 0x42];

    // No SIP message begins with these bytes, but a keep-alive of NULs does.
    private static bool IsStun(ReadOnlySpan<byte> data) =>
        data is [0 or 1, not 0, ..]
        && data.Length >= HeaderLength
        && BinaryPrimitives.ReadUInt16BigEndian(data[2..]) == data.Length - HeaderLength;

    // It has no SOFTWARE, so that an answer to a forged address is hardly longer than its request.
    private static int WriteAnswer(ReadOnlySpan<byte> request, Endpoint peer, Span<byte> answer)
    {
        ReadOnlySpan<byte> identity = request[4..HeaderLength];
        bool isModern = identity.StartsWith(MagicCookie);
        Span<byte> attribute = answer.Slice(HeaderLength, 8 + peer.Address.ByteCount);
        BinaryPrimitives.WriteUInt16BigEndian(answer, BindingSuccess);
        BinaryPrimitives.WriteUInt16BigEndian(answer[2..], (ushort)attribute.Length);
        identity.CopyTo(answer[4..]);
        BinaryPrimitives.WriteUInt16BigEndian(attribute, isModern ? XorMappedAddress : MappedAddress);
        BinaryPrimitives.WriteUInt16BigEndian(attribute[2..], (ushort)(attribute.Length - 4));
        BinaryPrimitives.WriteUInt16BigEndian(attribute[4..], (ushort)(peer.Address.IsV6 ? 2 : 1));
        BinaryPrimitives.WriteUInt16BigEndian(attribute[6..], peer.Port);
        peer.Address.WriteBytes(attribute[8..]);
        if (isModern)
        {
            Xor(attribute[6..8], identity);
            Xor(attribute[8..], identity);
        }

        return HeaderLength + attribute.Length;
    }

    private static void Xor(Span<byte> value, ReadOnlySpan<byte> mask)
    {
        for (int i = 0; i < value.Length; i++)
        {
            value[i] ^= mask[i];
        }
    }
}
