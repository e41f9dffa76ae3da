using System.Text.RegularExpressions;

namespace Tandem.Data.TextFiles;

internal enum TextType
{
    Integer,
    Double,
    String,
}

/// <summary>One <c>name(type,attribute)</c> of a table file's first line.</summary>
internal sealed partial record TextColumn(string Name, TextType Type, bool IsNullable, bool IsAuto)
{
    /// <exception cref="RowException">The line is malformed.</exception>
    public static TextColumn[] ParseAll(string line)
    {
        Match match = Definitions().Match(line);
        if (match.Length < line.Length || match.Length == 0)
        {
            throw new RowException($"`{Shown.Text(line[match.Length..])}` is not `name(type)` or `name(type,null)`");
        }

        List<TextColumn> columns = [];
        foreach (var (name, words) in match.Groups["name"].Captures.Zip(match.Groups["words"].Captures))
        {
            if (columns.Exists(column => column.Name.Equals(name.Value, StringComparison.OrdinalIgnoreCase)))
            {
                throw new RowException($"the column `{name}` is declared twice");
            }

            columns.Add(Parse(name.Value, words.Value));
        }

        return [.. columns];
    }

    public override string ToString()
    {
        string type = Type switch { TextType.Integer => "int", TextType.Double => "double", _ => "string" };
        return $"{Name}({type}{(IsAuto ? ",auto" : "")}{(IsNullable ? ",null" : "")})";
    }

    // As in Kamailio, a word is known by its first letter; `time` is a number and `blob` a string.
    private static TextColumn Parse(string name, string definition)
    {
        string[] words = definition.ToLowerInvariant().Split(',', StringSplitOptions.TrimEntries);
        TextType type = words[0] switch
        {
            ['i' or 't', ..] => TextType.Integer,
            ['d', ..] => TextType.Double,
            ['s' or 'b', ..] => TextType.String,
            _ => throw new RowException($"`{Shown.Text(words[0])}` is no type; there are int, double and str"),
        };
        var column = new TextColumn(name, type, IsNullable: false, IsAuto: false);
        foreach (string attribute in words.Skip(1))
        {
            column = attribute switch
            {
                ['n', ..] => column with { IsNullable = true },
                ['a', ..] when type == TextType.Integer => column with { IsAuto = true },
                _ => throw new RowException(
                    $"`{name}` cannot be `{Shown.Text(attribute)}`; there are null, and auto for an int"),
            };
        }

        return column;
    }

    [GeneratedRegex(@"^(?:\s*(?<name>[^\s().\p{C}]+)\s*\((?<words>[^()]*)\)\s*)*")]
    private static partial Regex Definitions();
}
