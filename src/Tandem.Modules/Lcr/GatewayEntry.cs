using System.Buffers.Binary;

namespace Tandem.Modules.Lcr;

/// <summary>
/// A gateway that waits in <c>gw_uri_avp</c>, in Kamailio's fields, which some scripts read:
/// <c>id|scheme|strip|prefix|tag|address|hostname|port|params|transport|flags|rule</c>. It holds all that
/// <c>next_gw</c> needs, so a reload does not touch a call that is failing over.
/// </summary>
internal readonly struct GatewayEntry
{
    private const byte Bar = (byte)'|';

    private readonly Text _scheme;
    private readonly Text _prefix;
    private readonly IpAddress? _address;
    private readonly Text _hostName;
    private readonly Text _port;
    private readonly Text _parameters;
    private readonly Text _transport;

    /// <summary>Check <see cref="IsValid"/>, since a script can write the AVP.</summary>
    public GatewayEntry(Text text)
    {
        bool isWhole = text.Span.Count(Bar) >= 11;
        if (!isWhole)
        {
            return;
        }

        // The tag may hold bars of its own, so it is what both ends leave.
        GatewayId = Number(TakeFirst(ref text));
        _scheme = TakeFirst(ref text);
        Strip = Number(TakeFirst(ref text));
        _prefix = TakeFirst(ref text);
        RuleId = Number(TakeLast(ref text));
        Flags = Number(TakeLast(ref text));
        _transport = TakeLast(ref text);
        _parameters = TakeLast(ref text);
        _port = TakeLast(ref text);
        _hostName = TakeLast(ref text);
        _address = ParseAddress(TakeLast(ref text).Span);
        Tag = text;
        IsValid = Strip >= 0 && (_address is not null || !_hostName.IsEmpty);
    }

    public bool IsValid { get; }

    public long GatewayId { get; }

    public long Strip { get; }

    public Text Tag { get; }

    public long Flags { get; }

    public long RuleId { get; }

    /// <summary>With both, the name goes in the Request-URI and the address in the destination.</summary>
    private bool HasNameAndAddress => _address is not null && !_hostName.IsEmpty;

    /// <summary>All but the rule's id.</summary>
    public static Text Spell(GatewayRow row)
    {
        string address = row.Address switch
        {
            null => "",
            { IsV6: true } six => six.ToString(brackets: true),
            { } four => $"{BinaryPrimitives.ReverseEndianness(four.V4)}",
        };
        TextBuilder entry = new Arena(blockSize: 0).NewText();
        entry.Append($"{row.Id}|{row.Scheme}|{row.Strip}|");
        AppendEscaped(entry, row.Prefix).Append('|').Append(row.Tag).Append($"|{address}|");
        AppendEscaped(entry, row.HostName).Append($"|{(row.Port == 0 ? "" : row.Port)}|");
        AppendEscaped(entry, row.Parameters).Append($"|{row.TransportParameter}|{row.Flags}|");
        return new Text([.. entry.Written], Origin.Service);
    }

    /// <summary>Reads the number a + 256b + 65536c + 16777216d for a.b.c.d, or an address as text.</summary>
    public static IpAddress? ParseAddress(ReadOnlySpan<byte> text)
    {
        if (Value.TryParseDecimal(text, out long number) && number is >= int.MinValue and <= uint.MaxValue)
        {
            return IpAddress.FromV4(BinaryPrimitives.ReverseEndianness((uint)number));
        }

        return IpAddress.TryParse(text, out IpAddress address) ? address : null;
    }

    /// <param name="user">At least <see cref="Strip"/> bytes, unless it is to stay as it is.</param>
    public Text RequestUri(Arena arena, Text user, bool keepsUser)
    {
        TextBuilder uri = Begin(arena);
        int start = uri.Length;
        uri.Append(keepsUser ? default : _prefix).Append(keepsUser ? user : user[(int)Strip..]);
        uri.Append(uri.Length > start ? "@"u8 : default);
        if (HasNameAndAddress)
        {
            uri.Append(_hostName);
        }
        else
        {
            AppendNextHop(uri);
        }

        return uri.Append(_parameters).Finish();
    }

    /// <summary>Empty if the Request-URI says where to go.</summary>
    public Text DestinationUri(Arena arena) => HasNameAndAddress ? AppendNextHop(Begin(arena)).Finish() : default;

    private TextBuilder Begin(Arena arena)
    {
        TextBuilder uri = arena.NewText();
        uri.Origin = Origin.Service;
        return uri.Append(_scheme);
    }

    private TextBuilder AppendNextHop(TextBuilder uri)
    {
        if (_address is { } address)
        {
            uri.Advance(address.Format(uri.GetSpan(IpAddress.MaxTextLength), brackets: true));
        }
        else
        {
            uri.Append(_hostName);
        }

        return uri.Append(_port.IsEmpty ? default : ":"u8).Append(_port).Append(_transport);
    }

    // A URI may hold a bar only in this form (RFC 3261 25.1).
    private static TextBuilder AppendEscaped(TextBuilder entry, Text part)
    {
        foreach (byte each in part.Span)
        {
            entry.Append(each == Bar ? "%7C"u8 : [each]);
        }

        return entry;
    }

    private static long Number(Text digits) => ((Value)digits).Number;

    private static Text TakeFirst(ref Text rest)
    {
        Text field = rest[..rest.Span.IndexOf(Bar)];
        rest = rest[(field.Length + 1)..];
        return field;
    }

    private static Text TakeLast(ref Text rest)
    {
        Text field = rest[(rest.Span.LastIndexOf(Bar) + 1)..];
        rest = rest[..^(field.Length + 1)];
        return field;
    }
}
