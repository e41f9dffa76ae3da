using Tandem.Data;

namespace Tandem.Modules.Lcr;

/// <summary>Reads and checks the rows of <c>lcr_gw</c>, or those of the 2006 table <c>gw</c>.</summary>
/// <param name="warn">Is told of a fault that does not stop the load.</param>
/// <param name="isStart">
/// Kamailio starts with a gateway to which no URI can be made, so at a start such a row is only left out.
/// </param>
internal sealed class GatewayReader(Action<string> warn, bool isStart)
{
    private const int LongestName = 128;
    private const int LongestText = 64;
    private const long NeverUsed = uint.MaxValue;

    // The columns that both tables have come first.
    private const int Name = 0;
    private const int Address = 1;
    private const int Owner = 2;
    private const int Port = 3;
    private const int Scheme = 4;
    private const int Protocol = 5;
    private const int Strip = 6;
    private const int NumberPrefix = 7;
    private const int Id = 8;
    private const int HostName = 9;
    private const int Parameters = 10;
    private const int Tag = 11;
    private const int Flags = 12;
    private const int Defunct = 13;

    public List<GatewayRow> Rows { get; } = [];

    public static string[] Columns(LcrSchema names) =>
    [
        .. Columns2006(names, names.Instance),
        names.Id, names.HostName, names.Parameters, names.Tag, names.Flags, names.Defunct,
    ];

    public static string[] Columns2006(LcrSchema names, string group) =>
        [names.Name, names.Address, group, names.Port, names.Scheme, names.Transport, names.Strip, names.Prefix];

    public void Add(Row row, int instanceCount)
    {
        bool hasInstance = row.Integer(Owner) is >= 0 and var owner && owner <= instanceCount;
        if (!hasInstance || row.Unsigned(Defunct) >= NeverUsed)
        {
            return;
        }

        Text address = row.Keep(Address).Trim();
        GatewayRow gateway = ReadCommon(row, row.Required(Id)) with
        {
            Address = IpAddress.TryParse(address.Span, out IpAddress parsed) && !parsed.IsAny ? parsed : null,
            HostName = row.Keep(HostName, LongestText).Trim(),
            Parameters = row.Keep(Parameters, LongestText).Trim(),
            Tag = row.Keep(Tag, LongestText),
            Flags = row.Unsigned(Flags),
            DefunctUntil = row.Unsigned(Defunct),
        };
        if (gateway.Parameters.Span is [not (byte)';', ..])
        {
            throw new RowException($"{row.NameOf(Parameters)} must start with a semicolon");
        }

        if (address.IsEmpty && gateway.HostName.IsEmpty)
        {
            throw new RowException($"it has neither {row.NameOf(Address)} nor {row.NameOf(HostName)}");
        }

        if (!gateway.HostName.IsEmpty && !address.IsEmpty && !IpAddress.TryParse(address.Span, out _))
        {
            warn($"{TableReader.Describe(row)}: `{address}` is no IP address, so only the host name is used");
        }

        Admit(row, gateway);
    }

    public void Add2006(Row row)
    {
        IpAddress? address = GatewayEntry.ParseAddress(row.Keep(Address).Trim().Span);
        Admit(row, ReadCommon(row, Rows.Count + 1) with { Address = address is { IsAny: false } ? address : null });
    }

    private static GatewayRow ReadCommon(Row row, long id)
    {
        var gateway = new GatewayRow(id, row.Required(Owner))
        {
            Name = row.Keep(Name, LongestName),
            Port = row.Integer(Port, 0, ushort.MaxValue) ?? 0,
            IsSecure = row.Integer(Scheme, 1, 2) == 2,
            Transport = (Transport)(row.Integer(Protocol, 0, (int)Transport.Sctp) ?? 0),
            Strip = row.Integer(Strip, 0, LongestText) ?? 0,
            Prefix = row.Keep(NumberPrefix, Prefix.MaxLength).Trim(),
        };
        return gateway is { IsSecure: true, Transport: Transport.Udp }
            ? throw new RowException("sips cannot go over UDP")
            : gateway;
    }

    private static string? WhyUnusable(Row row, GatewayRow gateway)
    {
        if (gateway is { Address: null, HostName.IsEmpty: true })
        {
            return $"`{row.String(Address)}` is no gateway's IP address";
        }

        Text[] parts = [gateway.HostName, gateway.Parameters, gateway.Prefix];
        return parts.Any(part => part.Span.ContainsAnyInRange((byte)0, (byte)' '))
            ? "a part of its URI holds a space or a control character"
            : null;
    }

    private void Admit(Row row, GatewayRow gateway)
    {
        if (Rows.Count == GatewayList.MaxCount)
        {
            throw new RowException($"there are over {GatewayList.MaxCount} gateways");
        }

        if (WhyUnusable(row, gateway) is not { } fault)
        {
            Rows.Add(gateway);
        }
        else if (isStart)
        {
            warn($"{TableReader.Describe(row)} is left out, and will fail a reload: {fault}");
        }
        else
        {
            throw new RowException(fault);
        }
    }
}
