using System.Globalization;
using System.Numerics;
using System.Text;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Ctl;

/// <summary>Writes binrpc packets.</summary>
internal static class BinrpcWriter
{
    public static byte[] Packet(PacketKind kind, ReadOnlySpan<byte> cookie, params IEnumerable<RpcValue> values)
    {
        var body = new MessageWriter();
        foreach (RpcValue value in values)
        {
            Write(value, body);
        }

        var packet = new MessageWriter();
        int lengthSize = Math.Max(1, SizeOf((uint)body.Length));
        packet.Write(Binrpc.Magic);
        packet.Write((byte)(((int)kind << 4) | ((lengthSize - 1) << 2) | (cookie.Length - 1)));
        WriteUnsigned((uint)body.Length, lengthSize, packet);
        packet.Write(cookie);
        packet.Write(body.Written);
        return packet.Written.ToArray();
    }

    private static void Write(RpcValue value, MessageWriter body)
    {
        switch (value)
        {
            case RpcStruct members:
                WriteStruct(members, body);
                break;
            case RpcArray list:
                WriteArray(list.Items, body);
                break;
            case RpcSequence sequence:
                WriteArray(sequence.Items, body);
                break;
            case RpcText text:
                WriteString(RecordType.String, text.Text.Span, body);
                break;
            case RpcBoolean truth:
                WriteNumber(RecordType.Integer, truth.Truth ? 1 : 0, body);
                break;
            case RpcNumber { Number: >= int.MinValue and <= int.MaxValue } whole:
                WriteNumber(RecordType.Integer, (int)whole.Number, body);
                break;
            case RpcReal { Number: >= 0 and <= int.MaxValue / Binrpc.RealScale } real:
                WriteNumber(RecordType.Real, (int)Math.Round(real.Number * Binrpc.RealScale), body);
                break;

            // A client reads 32 bits of a number. What does not fit goes as text, which it prints the same.
            case RpcReal real:
                WriteString(RecordType.String, real.Number.ToString("F6", CultureInfo.InvariantCulture), body);
                break;
            default:
                WriteString(RecordType.String, value.ToString()!, body);
                break;
        }
    }

    private static void WriteStruct(RpcStruct members, MessageWriter body)
    {
        body.Write((byte)RecordType.Struct);
        foreach ((string name, RpcValue value) in members)
        {
            WriteString(RecordType.Name, name, body);
            Write(value, body);
        }

        body.Write((byte)(Binrpc.LongForm | (byte)RecordType.Struct));
    }

    // kamcmd takes no array as a member's value. Kamailio sends a struct, where JSON's {"name": value} is one member.
    private static void WriteArray(IEnumerable<RpcValue> items, MessageWriter body)
    {
        body.Write((byte)RecordType.Struct);
        foreach (RpcValue item in items)
        {
            if (item is RpcStruct { Members: [(string name, RpcValue value)] })
            {
                WriteString(RecordType.Name, name, body);
                Write(value, body);
            }
            else
            {
                Write(item, body);
            }
        }

        body.Write((byte)(Binrpc.LongForm | (byte)RecordType.Struct));
    }

    private static void WriteNumber(RecordType type, int number, MessageWriter body)
    {
        int size = SizeOf((uint)number);
        body.Write((byte)((size << 4) | (byte)type));
        WriteUnsigned((uint)number, size, body);
    }

    private static void WriteString(RecordType type, string text, MessageWriter body) =>
        WriteString(type, Encoding.UTF8.GetBytes(text), body);

    private static void WriteString(RecordType type, ReadOnlySpan<byte> text, MessageWriter body)
    {
        int size = text.Length + 1;
        if (size <= Binrpc.MaxShortSize)
        {
            body.Write((byte)((size << 4) | (byte)type));
        }
        else
        {
            body.Write((byte)(Binrpc.LongForm | (SizeOf((uint)size) << 4) | (byte)type));
            WriteUnsigned((uint)size, SizeOf((uint)size), body);
        }

        body.Write(text);
        body.Write((byte)0);
    }

    private static int SizeOf(uint number) => sizeof(uint) - (BitOperations.LeadingZeroCount(number) / 8);

    private static void WriteUnsigned(uint number, int size, MessageWriter writer)
    {
        for (int shift = (size - 1) * 8; shift >= 0; shift -= 8)
        {
            writer.Write((byte)(number >> shift));
        }
    }
}
