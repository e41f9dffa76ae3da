using Tandem.Script.Binding;

namespace Tandem.Modules.Htable;

/// <summary>One value of the <c>htable</c> parameter: <c>name=&gt;size=8;autoexpire=300</c>.</summary>
internal sealed record TableDefinition(Text Name) : IArgument<TableDefinition>
{
    /// <summary>How many slots Kamailio would have. It orders what commands show, and limits nothing.</summary>
    public int Slots { get; private init; } = 16;

    /// <summary>The seconds that an item lives; with 0, none expires, whatever a script asks for.</summary>
    public long Lifetime { get; private init; }

    /// <summary>Whether a change gives an item its whole lifetime again.</summary>
    public bool Renews { get; private init; } = true;

    /// <summary>What a missing item reads as.</summary>
    public Value Initial { get; private init; }

    public string DbTable { get; private init; } = "";

    public bool IsStoredAtEnd { get; private init; }

    /// <summary>The key's column and those that are packed into the value; empty for the usual layout.</summary>
    public string[] Columns { get; private init; } = [];

    public string ColumnDelimiter { get; private init; } = ",";

    public string NullMark { get; private init; } = "*";

    /// <summary>Only shown: as in Kamailio, it does nothing without <c>enable_dmq</c>.</summary>
    public bool AsksForReplication { get; private init; }

    public static Parsed<TableDefinition> Parse(Text text, Scope scope)
    {
        if (!ItemName.TrySplit(text, out Text name, out Text attributes) || attributes.Trim().IsEmpty)
        {
            return new Refusal($"`{text}` is not a name and attributes", "write it as `name=>size=8;autoexpire=300`");
        }

        var definition = new TableDefinition(name.Keep());
        foreach (string attribute in Split(attributes.ToString()))
        {
            if (attribute.Split('=', 2, StringSplitOptions.TrimEntries) is not [var key, var value])
            {
                return new Refusal($"`{attribute}` of the table {name} lacks a value");
            }

            value = value is ['"', .., '"'] or ['\'', .., '\''] ? value[1..^1] : value;
            if (!definition.With(key.ToLowerInvariant(), value).TryGet(out definition, out Refusal? refusal))
            {
                return refusal;
            }
        }

        return definition;
    }

    // A semicolon in quotes is a value.
    private static IEnumerable<string> Split(string attributes)
    {
        List<string> parts = [];
        char quote = '\0';
        int start = 0;
        for (int at = 0; at < attributes.Length; at++)
        {
            char letter = attributes[at];
            if (quote != '\0')
            {
                quote = letter == quote ? '\0' : quote;
            }
            else if (letter is '"' or '\'')
            {
                quote = letter;
            }
            else if (letter == ';')
            {
                parts.Add(attributes[start..at]);
                start = at + 1;
            }
        }

        return parts.Append(attributes[start..]).Select(part => part.Trim()).Where(part => part.Length > 0);
    }

    private Parsed<TableDefinition> With(string key, string value)
    {
        string[] columns = value.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        bool isNumber = Value.TryParseDecimal(Text.From(value).Span, out long number);
        return key switch
        {
            "dbtable" => this with { DbTable = value },
            "cols" when columns.Length < 2 => new Refusal($"cols of the table {Name} needs a key and a value column"),
            "cols" => this with { Columns = columns },
            "coldelim" when value.Length != 1 => new Refusal($"coldelim of the table {Name} must be one character"),
            "coldelim" => this with { ColumnDelimiter = value },
            "colnull" when value.Length > 1 => new Refusal($"colnull of the table {Name} is more than one character"),
            "colnull" => this with { NullMark = value },
            "initval" when isNumber => this with { Initial = number },
            "initval" or "size" or "autoexpire" or "updateexpire" or "dbmode" or "dmqreplicate"
                when !isNumber || number is < 0 or > uint.MaxValue =>
                new Refusal($"{key} of the table {Name} cannot be `{value}`", "give a whole number"),
            "size" => this with { Slots = 1 << (number < 2 ? 3 : number > 31 ? 14 : (int)Math.Min(number, 30)) },
            "autoexpire" => this with { Lifetime = number },
            "updateexpire" => this with { Renews = number != 0 },
            "dbmode" => this with { IsStoredAtEnd = number != 0 },
            "dmqreplicate" => this with { AsksForReplication = number != 0 },
            _ => new Refusal(
                $"the table {Name} cannot have `{key}`",
                "there are size, autoexpire, updateexpire, initval, dbtable, dbmode, cols, coldelim and colnull"),
        };
    }
}
