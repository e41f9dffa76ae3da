using System.Buffers.Binary;
using System.Text;

namespace Tandem.Net;

/// <summary>Reads the records of a name server's answer (RFC 1035 4.1). DnsClient has no reader that is public.</summary>
internal ref struct CapturedDns(ReadOnlySpan<byte> message)
{
    public const int Port = 53;

    private const int HeaderLength = 12;
    private const int RecordHeader = 10;
    private const int A = 1;
    private const int CanonicalName = 5;
    private const int Aaaa = 28;
    private const int Service = 33;
    private const int Naptr = 35;

    private readonly ReadOnlySpan<byte> _message = message;
    private int _at = HeaderLength;
    private bool _isBad;

    /// <summary>
    /// The records of all sections, with those of an alias under the name that was asked for. An answer that a name has
    /// no IPv4 address gives an <see cref="AddressRecord"/> without one. Bytes that are no answer give nothing.
    /// </summary>
    public static List<DnsRecord> Read(ReadOnlySpan<byte> message) =>
        message is [_, _, >= 0x80, _, 0, 1, _, _, _, _, _, _, ..] ? new CapturedDns(message).ReadAll() : [];

    private List<DnsRecord> ReadAll()
    {
        string asked = ReadName();
        int askedType = ReadNumber();
        _ = ReadNumber();
        HashSet<string> aliases = [];
        List<DnsRecord> records = [];
        while (!_isBad && _at + RecordHeader < _message.Length && records.Count < Resolver.MaxRecords)
        {
            string name = ReadName();
            int type = ReadNumber();
            _ = Take(6);
            int length = ReadNumber();
            int end = _at + length;
            if (type == CanonicalName)
            {
                aliases.Add(ReadName());
            }
            else if (ReadRecord(aliases.Contains(name) ? asked : name, type, length) is { } record && !_isBad)
            {
                records.Add(record);
            }

            _at = end;
        }

        bool hasNone = askedType == A && !_isBad && !records.Exists(record => record.Name == asked);
        return hasNone ? [new AddressRecord(asked, null, IsV6: false, Address: null)] : records;
    }

    private DnsRecord? ReadRecord(string name, int type, int length)
    {
        switch (type, length)
        {
            case (A, 4) or (Aaaa, 16):
                ReadOnlySpan<byte> address = Take(length);
                return _isBad ? null : new AddressRecord(name, null, type == Aaaa, new IpAddress(address));
            case (Service, _):
                (int priority, int weight, int port) = (ReadNumber(), ReadNumber(), ReadNumber());
                return new ServiceRecord(name, null, ReadName(), port, priority, weight);
            case (Naptr, _):
                (int order, int preference) = (ReadNumber(), ReadNumber());
                (string flags, string service, string regexp) = (ReadText(), ReadText(), ReadText());
                return new NaptrRecord(name, order, preference, flags, service, ReadName(), regexp);
            default:
                return null;
        }
    }

    private ReadOnlySpan<byte> Take(int count)
    {
        _isBad |= _at + count > _message.Length;
        _at += count;
        return _isBad ? default : _message.Slice(_at - count, count);
    }

    private int ReadNumber() => Take(2) is { Length: 2 } bytes ? BinaryPrimitives.ReadUInt16BigEndian(bytes) : 0;

    private string ReadText() => Encoding.Latin1.GetString(Take(Take(1) is [var length] ? length : 0));

    // RFC 1035 4.1.4: a pointer leads to the rest of the name. Its limited length ends a loop of them.
    private string ReadName()
    {
        var name = new StringBuilder();
        int? resumesAt = null;
        for (int steps = 0; Take(1) is [not 0 and var length]; steps++)
        {
            _isBad |= steps + name.Length > 2 * Resolver.MaxNameLength;
            if (length < 0xC0)
            {
                name.Append(name.Length == 0 ? "" : ".").Append(Encoding.Latin1.GetString(Take(length)));
            }
            else if (Take(1) is [var low])
            {
                resumesAt ??= _at;
                _at = ((length & 0x3F) << 8) | low;
            }
        }

        _at = resumesAt ?? _at;
        return name.ToString().ToLowerInvariant();
    }
}
