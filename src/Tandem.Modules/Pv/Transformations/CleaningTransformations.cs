namespace Tandem.Modules.Pv;

/// <summary>Case, white space, quotes, replacing and removing.</summary>
[Module("pv")]
internal static class CleaningTransformations
{
    private static ReadOnlySpan<byte> Spaces => " \t\r\n"u8;

    /// <summary>With ASCII letters in lower case.</summary>
    [Transformation("s.tolower")]
    public static Value ToLower(Run run, Text text) => Map(run, text, static each => AsciiText.ToLower(each));

    /// <summary>With ASCII letters in upper case.</summary>
    [Transformation("s.toupper")]
    public static Value ToUpper(Run run, Text text) =>
        Map(run, text, static each => char.IsAsciiLetterLower((char)each) ? each - ('a' - 'A') : each);

    /// <summary>Only the digits.</summary>
    [Transformation("s.numeric")]
    [SafeInSql]
    public static Value Digits(Run run, Text text) =>
        Map(run, text, static each => AsciiText.IsDigit(each) ? each : -1);

    /// <summary>Without any white space.</summary>
    [Transformation("s.rmws")]
    public static Value RemoveSpaces(Run run, Text text) =>
        Map(run, text, static each => AsciiText.IsSpace(each) ? -1 : each);

    /// <summary>Without white space at either end.</summary>
    [Transformation("s.trim")]
    public static Value Trim(Text text) => TrimEnd(TrimStart(text));

    /// <summary>Without white space at the start.</summary>
    [Transformation("s.ltrim")]
    public static Text TrimStart(Text text) => text[AsciiText.SkipSpace(text.Span, 0)..];

    /// <summary>Without white space at the end.</summary>
    [Transformation("s.rtrim")]
    public static Text TrimEnd(Text text) => text[..(text.Span.LastIndexOfAnyExcept(Spaces) + 1)];

    /// <summary>With one space for each line end and the white space after it.</summary>
    [Transformation("s.rmhdws")]
    public static Value FoldsToSpaces(Run run, Text text) => Unfold(run, text, " "u8);

    /// <summary>Without line ends and the white space after them.</summary>
    [Transformation("s.rmhlws")]
    public static Value RemoveFolds(Run run, Text text) => Unfold(run, text, ""u8);

    /// <summary>Without a pair of single or double quotes around it.</summary>
    [Transformation("s.unquote")]
    public static Text Unquote(Text text) =>
        text.Span is [(byte)'"', .., (byte)'"'] or [(byte)'\'', .., (byte)'\''] ? text[1..^1] : text;

    /// <summary>Without a pair of brackets of any kind around it.</summary>
    [Transformation("s.unbracket")]
    public static Value Unbracket(Text text)
    {
        int kind = text.Length < 2 ? -1 : "([{<"u8.IndexOf(text.Span[0]);
        return kind >= 0 && text.Span[^1] == ")]}>"u8[kind] ? text[1..^1] : text;
    }

    /// <summary>Without any occurrence of a string.</summary>
    [Transformation("s.rm")]
    public static Value Remove(Run run, Text text, Text match) => Replace(run, text, match, Text.Empty);

    /// <summary>With each occurrence of a string replaced.</summary>
    [Transformation("s.replace")]
    public static Value Replace(Run run, Text text, Text match, Text replacement)
    {
        TextBuilder result = run.Arena.NewText();
        while (!match.IsEmpty && text.Span.IndexOf(match.Span) is >= 0 and int at)
        {
            result.Append(text[..at]).Append(replacement);
            text = text[(at + match.Length)..];
        }

        return result.Append(text).Finish();
    }

    /// <summary>In lines of a width. Each but the first is indented by so many spaces.</summary>
    [Transformation("s.fmtlines")]
    public static Value WrapWithSpaces(Run run, Text text, int width, int indent) =>
        Wrap(run, text, width, indent, ' ');

    /// <summary>In lines of a width. Each but the first is indented by so many tabs.</summary>
    [Transformation("s.fmtlinet")]
    public static Value WrapWithTabs(Run run, Text text, int width, int indent) => Wrap(run, text, width, indent, '\t');

    /// <param name="map">Gives the new byte, or -1 to leave it out.</param>
    private static Text Map(Run run, Text text, Func<byte, int> map)
    {
        TextBuilder result = run.Arena.NewText();
        for (int at = 0; at < text.Length;)
        {
            Text piece = text.PieceAt(at);
            Span<byte> room = result.GetSpan(piece.Length);
            int length = 0;
            foreach (byte each in piece.Span)
            {
                if (map(each) is >= 0 and int mapped)
                {
                    room[length++] = (byte)mapped;
                }
            }

            result.Origin = piece.Origin;
            result.Advance(length);
            at += piece.Length;
        }

        return result.Finish();
    }

    private static Text Unfold(Run run, Text text, ReadOnlySpan<byte> joint)
    {
        TextBuilder result = run.Arena.NewText();
        while (text.Span.IndexOfAny("\r\n"u8) is >= 0 and int end)
        {
            result.Append(text[..end]).Append(joint);
            text = TrimStart(text[end..]);
        }

        return result.Append(text).Finish();
    }

    private static Value Wrap(Run run, Text text, int width, int indent, char filler)
    {
        if (width < 0 || indent < 0)
        {
            run.Error($"lines cannot be {width} wide with an indent of {indent}");
            return Value.Failed;
        }

        TextBuilder lines = run.Arena.NewText();
        for (; width > 0 && text.Length > width; text = text[width..])
        {
            lines.Append(text[..width]).Append("\r\n"u8);
            for (int i = 0; i < indent; i++)
            {
                lines.Append(filler);
            }
        }

        return lines.Append(text).Finish();
    }
}
