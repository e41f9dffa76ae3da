namespace Tandem.Modules.Pv;

/// <summary>The lines of a text, which are given without their ends.</summary>
[Module("pv")]
internal static class LineTransformations
{
    /// <summary>The number of lines, as text. The last need not have an end.</summary>
    [Transformation("line.count")]
    [SafeInSql]
    public static Value Count(Run run, Text text) => text.IsEmpty ? Value.Failed : run.Arena.Spell(CountOf(text));

    /// <summary>The line at an index. A negative one counts from the end.</summary>
    [Transformation("line.at")]
    public static Value At(Text text, int index)
    {
        if (text.IsEmpty)
        {
            return Value.Failed;
        }

        index += index < 0 ? CountOf(text) : 0;
        while (!text.IsEmpty)
        {
            Text line = TakeLine(ref text);
            if (index-- == 0)
            {
                return line;
            }
        }

        return Text.Empty;
    }

    /// <summary>The first line that starts with a string; empty if none does.</summary>
    [Transformation("line.sw")]
    public static Value StartingWith(Text text, Text start)
    {
        while (!text.IsEmpty)
        {
            Text line = TakeLine(ref text);
            if (line.Span.StartsWith(start.Span))
            {
                return line;
            }
        }

        return Text.Empty;
    }

    private static int CountOf(Text text) => text.Span.Count((byte)'\n') + (text.Span[^1] == '\n' ? 0 : 1);

    private static Text TakeLine(ref Text rest)
    {
        Text line = rest[..AsciiText.SkipTo(rest.Span, 0, (byte)'\n')];
        rest = rest[Math.Min(line.Length + 1, rest.Length)..];
        return line.Span is [.., (byte)'\r'] ? line[..^1] : line;
    }
}
