using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Ctl;

/// <summary>Reads the records of a binrpc packet.</summary>
internal sealed class BinrpcReader
{
    public const int MaxDepth = 32;

    private readonly byte[] _packet;
    private int _position;

    private BinrpcReader(byte[] packet, int start)
    {
        _packet = packet;
        _position = start;
    }

    /// <exception cref="RpcException">The packet is malformed.</exception>
    public static List<RpcValue> ReadBody(byte[] packet, BinrpcHeader header)
    {
        if (header.BodyLength != packet.Length - header.Length)
        {
            throw new RpcException(400, packet.Length == RequestReader.MaxRequest
                ? $"a request may have at most {RequestReader.MaxRequest} bytes"
                : $"the request announces {header.BodyLength} bytes and has {packet.Length - header.Length}");
        }

        var reader = new BinrpcReader(packet, header.Length);
        var values = new List<RpcValue>();
        while (reader._position < packet.Length)
        {
            values.Add(reader.ReadValue(0));
        }

        return values;
    }

    public static long Unsigned(ReadOnlySpan<byte> bytes)
    {
        long number = 0;
        foreach (byte part in bytes)
        {
            number = (number << 8) | part;
        }

        return number;
    }

    private static long Signed(ReadOnlySpan<byte> bytes) =>
        bytes.Length == sizeof(int) ? (int)Unsigned(bytes) : Unsigned(bytes);

    private static Text TextOf(ReadOnlySpan<byte> bytes) => new(bytes.ToArray(), Origin.Service);

    private static Text StringOf(ReadOnlySpan<byte> bytes) => TextOf(bytes is [.., 0] ? bytes[..^1] : bytes);

    private RpcValue ReadValue(int depth)
    {
        if (depth > MaxDepth)
        {
            throw Malformed($"values are nested more than {MaxDepth} deep");
        }

        byte tag = Take(1)[0];
        return (RecordType)(tag & 0x0F) switch
        {
            RecordType.Integer => new RpcNumber(ReadNumber(tag)),
            RecordType.Real => new RpcReal(ReadNumber(tag) / Binrpc.RealScale),
            RecordType.String => new RpcText(StringOf(ReadContent(tag))),
            RecordType.Bytes => new RpcText(TextOf(ReadContent(tag))),
            RecordType.Struct when tag == (byte)RecordType.Struct => ReadStruct(depth + 1),
            RecordType.Array when tag == (byte)RecordType.Array => ReadArray(depth + 1),
            _ => throw Malformed($"0x{tag:x2} starts no value"),
        };
    }

    private long ReadNumber(byte tag)
    {
        // kamcmd lets a size of eight spill into the bit of the long form.
        ReadOnlySpan<byte> bytes = (tag & 0xF0) == Binrpc.LongForm ? Take(sizeof(long)) : ReadContent(tag);
        return bytes.Length <= sizeof(long) ? Signed(bytes) : throw Malformed("a number has more than eight bytes");
    }

    private ReadOnlySpan<byte> ReadContent(byte tag)
    {
        int size = (tag >> 4) & Binrpc.MaxShortSize;
        return Take((tag & Binrpc.LongForm) == 0 ? size : Unsigned(Take(size)));
    }

    private RpcStruct ReadStruct(int depth)
    {
        var members = new RpcStruct();
        while (!TrySkipEnd(RecordType.Struct))
        {
            byte tag = Take(1)[0];
            if ((RecordType)(tag & 0x0F) != RecordType.Name)
            {
                throw Malformed("a member of a struct has no name");
            }

            members.Add(StringOf(ReadContent(tag)).ToString(), ReadValue(depth));
        }

        return members;
    }

    private RpcArray ReadArray(int depth)
    {
        var items = new RpcArray();
        while (!TrySkipEnd(RecordType.Array))
        {
            items.Add(ReadValue(depth));
        }

        return items;
    }

    private bool TrySkipEnd(RecordType type)
    {
        bool isEnd = _position < _packet.Length && _packet[_position] == (Binrpc.LongForm | (byte)type);
        _position += isEnd ? 1 : 0;
        return isEnd;
    }

    private ReadOnlySpan<byte> Take(long count)
    {
        if (count > _packet.Length - _position)
        {
            throw Malformed("it ends inside a value");
        }

        _position += (int)count;
        return _packet.AsSpan(_position - (int)count, (int)count);
    }

    private RpcException Malformed(string reason) =>
        new(400, $"the request is malformed at byte {_position}: {reason}");
}
