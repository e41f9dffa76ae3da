using System.Text.Json;
using Tandem.Proxy.Tracing;

namespace Tandem.Cli.Control;

/// <summary>
/// A command's result as rows and columns, by rules that know no command. A wrapper with one member is dropped, a
/// nested record lends its fields to the outer one, and a record that holds a list is repeated for each of its items.
/// </summary>
internal sealed class ResultTable
{
    private readonly List<string> _columns = [];
    private readonly List<OrderedDictionary<string, string>> _rows = [];

    public ResultTable(JsonElement result)
    {
        foreach (Field[] fields in RowsOf(result, "value", ""))
        {
            Add(fields);
        }
    }

    /// <summary>In the order in which they first appear.</summary>
    public IReadOnlyList<string> Columns => _columns;

    /// <summary>A row lacks the columns that its record lacks.</summary>
    public IReadOnlyList<OrderedDictionary<string, string>> Rows => _rows;

    public static bool IsScalar(JsonElement value) => value.ValueKind is not (JsonValueKind.Object or JsonValueKind.Array);

    /// <summary>A string without its quotes, and anything else as JSON spells it.</summary>
    public static string Spell(JsonElement scalar) =>
        scalar.ValueKind == JsonValueKind.String ? scalar.GetString()! : scalar.GetRawText();

    /// <param name="owner">The name of what holds the value, which tells two fields of one name apart.</param>
    private static IEnumerable<Field[]> RowsOf(JsonElement value, string name, string owner) => value.ValueKind switch
    {
        JsonValueKind.Array => value.EnumerateArray().SelectMany(item => RowsOf(item, name, owner)),
        JsonValueKind.Object => RowsOfRecord(value, name),
        _ => [[new Field(owner, name, Spell(value))]],
    };

    private static IEnumerable<Field[]> RowsOfRecord(JsonElement record, string name)
    {
        List<Field> before = [];
        List<Field> after = [];
        List<Field[]> inner = [];

        // Some of Kamailio's answers make a list by repeating a name.
        foreach (IGrouping<string, JsonProperty> members in record.EnumerateObject().GroupBy(member => member.Name))
        {
            JsonElement[] values = [.. members.SelectMany(member => ItemsOf(member.Value))];
            List<Field> own = inner.Count == 0 ? before : after;
            if (values.Length > 0 && values.All(IsScalar))
            {
                own.Add(new Field(name, members.Key, string.Join(", ", values.Select(Spell))));
                continue;
            }

            Field[][] rows = [.. values.SelectMany(value => RowsOf(value, members.Key, name))];
            if (rows is [var only] && members.First().Value.ValueKind == JsonValueKind.Object)
            {
                own.AddRange(only);
            }
            else
            {
                inner.AddRange(rows);
            }
        }

        return inner.Count > 0 ? inner.Select(row => (Field[])[.. before, .. row, .. after])
            : before.Count > 0 ? [[.. before]]
            : [];
    }

    private static JsonElement[] ItemsOf(JsonElement value) =>
        value.ValueKind == JsonValueKind.Array ? [.. value.EnumerateArray()] : [value];

    private void Add(Field[] fields)
    {
        OrderedDictionary<string, string> row = [];
        foreach (Field field in fields)
        {
            string column = Printable.Line(field.Name);
            while (!row.TryAdd(column, Printable.Line(field.Text)))
            {
                column = $"{Printable.Line(field.Owner)}.{column}";
            }
        }

        _rows.Add(row);
        if (_rows.Count == 1 || !row.Keys.SequenceEqual(_rows[^2].Keys))
        {
            _columns.AddRange([.. row.Keys.Except(_columns)]);
        }
    }

    private readonly record struct Field(string Owner, string Name, string Text);
}
