using Tandem.Data;
using Tandem.Modules.Keepalive;

namespace Tandem.Modules.DRouting;

/// <summary>A row of <c>dr_gateways</c>, and what has been learnt of it since.</summary>
internal sealed class Gateway
{
    public static readonly string[] Columns = ["gwid", "address", "strip", "pri_prefix", "type", "attrs"];

    private readonly Text _scheme;
    private readonly Text _address;
    private readonly Text _prefix;
    private volatile IpAddress[]? _addresses;

    /// <exception cref="RowException">The row is bad.</exception>
    public Gateway(Row row)
    {
        Text written = row.Keep(1).Trim();
        bool hasScheme = AsciiText.StartsWithIgnoreCase(written.Span, "sip:"u8)
            || AsciiText.StartsWithIgnoreCase(written.Span, "sips:"u8);
        Uri = hasScheme ? written : new Text([.. "sip:"u8, .. written.Span], Origin.Service);
        if (!StoredUri.IsValid(Uri) || !SipUri.TryParse(Uri.Span, out SipUri parts) || parts.User.IsPresent)
        {
            throw new RowException("its address is not a host, with a port and parameters if any");
        }

        (_scheme, _address) = (Uri[..parts.Host.Start], Uri[parts.Host.Start..]);
        Name = new GatewayName(Uri.Slice(parts.Host.Start, parts.Host.Length).ToString(), parts.Port);
        IsNamed = !IpAddress.TryParse(Name.Host, out IpAddress address);
        _addresses = IsNamed ? null : [address];
        Id = row.Integer(0) ?? throw new RowException("it has no gwid");
        Strip = row.Integer(2, 0, int.MaxValue) ?? 0;
        _prefix = row.Keep(3).Trim();
        Type = row.Integer(4) ?? 0;
        Attributes = row.Keep(5);
        if (_prefix.Span.ContainsAnyInRange((byte)0, (byte)' '))
        {
            throw new RowException("its pri_prefix holds a space or a line end");
        }
    }

    public long Id { get; }

    public long Type { get; }

    public Text Uri { get; }

    public GatewayName Name { get; }

    /// <summary>Whether its host is a name and not an address.</summary>
    public bool IsNamed { get; }

    /// <summary>The characters that it wants cut from the front of a number.</summary>
    public int Strip { get; }

    public Text Attributes { get; }

    /// <summary>Null until its name has been looked up.</summary>
    public IpAddress[]? Addresses
    {
        get => _addresses;
        set => _addresses = value;
    }

    /// <summary>Null unless it is pinged.</summary>
    public Destination? Watch { get; set; }

    public bool IsUsable => _addresses is not [] && Watch?.State != DestinationState.Down;

    /// <summary>The Request-URI for this gateway; empty if it would strip the whole number.</summary>
    public Text Rewrite(Arena arena, in Dialled dialled)
    {
        if (Strip >= dialled.Number.Length)
        {
            return default;
        }

        TextBuilder uri = arena.NewText().Append(_scheme).Append(_prefix).Append(dialled.Number[Strip..]);
        AppendIfAny(uri, ':', dialled.Password);
        uri.Append('@').Append(_address);
        AppendIfAny(uri, ';', dialled.Parameters);
        AppendIfAny(uri, '?', dialled.Headers);
        return uri.Finish();
    }

    public override string ToString() => $"gateway {Id}";

    private static void AppendIfAny(TextBuilder uri, char mark, Text part)
    {
        if (!part.IsEmpty)
        {
            uri.Append(mark).Append(part);
        }
    }
}
