using System.Runtime.InteropServices;
using Tandem.Data;

namespace Tandem.Modules.Domain;

internal readonly record struct DomainProperty(string Name, Value Value);

/// <summary>The local domains, as of one load. The case of a name or an id does not count.</summary>
internal sealed class DomainTable
{
    private const int DomainsVersion = 2;
    private const int AttributesVersion = 1;
    private const long NumberType = 0;
    private const long TextType = 2;

    private readonly Dictionary<Text, Text> _ids = new(CaselessText.Comparer);
    private readonly Dictionary<Text, List<DomainProperty>> _attributes = new(CaselessText.Comparer);

    /// <summary>The id of each domain.</summary>
    public IReadOnlyDictionary<Text, Text> Ids => _ids;

    /// <summary>The attributes of each id, in the order of their rows.</summary>
    public IReadOnlyDictionary<Text, List<DomainProperty>> Attributes => _attributes;

    /// <exception cref="DatabaseException">A table cannot be read, or has a bad row.</exception>
    public static DomainTable Load(Database database, DomainSettings settings)
    {
        using TableReader reader = database.OpenReader();
        reader.CheckVersion(settings.Table, DomainsVersion);
        reader.CheckVersion(settings.AttributeTable, AttributesVersion);
        var table = new DomainTable();
        reader.Read(settings.Table, [settings.DomainColumn, settings.IdColumn], table.AddDomain);
        reader.Read(
            settings.AttributeTable,
            [settings.IdColumn, settings.NameColumn, settings.TypeColumn, settings.ValueColumn],
            table.AddAttribute);
        return table;
    }

    public bool Contains(ReadOnlySpan<byte> host) => _ids.GetAlternateLookup<ReadOnlySpan<byte>>().ContainsKey(host);

    private static Text Required(Row row, int column) => row.Keep(column).Trim() is { IsEmpty: false } text
        ? text
        : throw new RowException($"{row.NameOf(column)} has no value");

    private void AddDomain(Row row)
    {
        Text name = Required(row, 0);
        _ids[name] = row.IsNull(1) ? name : Required(row, 1);
    }

    private void AddAttribute(Row row)
    {
        Value value = row.Integer(2) switch
        {
            NumberType when row.Integer(3) is { } number => number,
            TextType when !row.IsNull(3) => row.Keep(3),
            NumberType or TextType => throw new RowException($"{row.NameOf(3)} has no value"),
            _ => throw new RowException($"{row.NameOf(2)} must be 0 for a number or 2 for text"),
        };
        var attribute = new DomainProperty(Required(row, 1).ToString(), value);
        (CollectionsMarshal.GetValueRefOrAddDefault(_attributes, Required(row, 0), out _) ??= []).Add(attribute);
    }
}
