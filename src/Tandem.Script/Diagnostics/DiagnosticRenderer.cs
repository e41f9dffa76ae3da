using System.Buffers;
using System.Globalization;
using System.Text;

namespace Tandem.Script.Diagnostics;

/// <summary>Prints a fault with the line it is on. Nothing in a config can reach the terminal as a control.</summary>
internal static class DiagnosticRenderer
{
    /// <summary>How many bytes of a long line are shown before the fault, of it, and after it.</summary>
    private const int Context = 100;
    private const int MaxTextLength = 1000;
    private const string Cut = "...";

    /// <summary>Lines are separated by <c>\n</c>, and the last one has no line end.</summary>
    public static string Render(Diagnostic diagnostic)
    {
        var output = new StringBuilder();
        output.Append(diagnostic.SeverityName).Append(' ');
        output.Append(diagnostic.Code).Append(": ").Append(Printable(diagnostic.Message));

        string gutter = "  ";
        if (diagnostic.Span is { File: not null } span)
        {
            string number = span.Line.ToString(CultureInfo.InvariantCulture);
            gutter = new string(' ', number.Length);
            output.Append('\n').Append(gutter).Append("--> ").Append(Printable(span.ToString()));
            output.Append('\n').Append(gutter).Append(" |");
            AppendExcerpt(output, span, number, diagnostic.Label);
        }

        foreach (string help in diagnostic.Help?.Split('\n') ?? [])
        {
            output.Append('\n').Append(gutter).Append(" = ").Append(Printable(help));
        }

        return output.ToString();
    }

    /// <summary>The same on one line, without the source.</summary>
    public static string RenderLine(Diagnostic diagnostic)
    {
        string place = diagnostic.Span is { File: not null } span ? $"{span}: " : "";
        string help = diagnostic.Help is null ? "" : $"; {diagnostic.Help.ReplaceLineEndings("; ")}";
        return $"{diagnostic.SeverityName} {diagnostic.Code}: {Printable(place + diagnostic.Message)}{Printable(help)}";
    }

    private static void AppendExcerpt(StringBuilder output, SourceSpan span, string number, string? label)
    {
        ReadOnlySpan<byte> line = span.File.Line(span.Line);
        int start = CharacterStart(line, Math.Clamp(span.Column - 1, 0, line.Length));
        int end = CharacterStart(line, Math.Min(start + Math.Clamp(span.Length, 0, Context), line.Length));
        int first = CharacterStart(line, Math.Max(start - Context, 0));
        int last = CharacterStart(line, Math.Min(end + Context, line.Length));

        string before = (first > 0 ? Cut : "") + Printable(line[first..start]);
        string marked = Printable(line[start..end]);
        string after = Printable(line[end..last]) + (last < line.Length ? Cut : "");
        output.Append('\n').Append($"{number} | {before}{marked}{after}".TrimEnd());
        output.Append('\n').Append(' ', number.Length).Append(" | ");
        output.Append(' ', Width(before)).Append('^', Math.Max(Width(marked), 1));
        if (!string.IsNullOrEmpty(label))
        {
            output.Append(' ').Append(Printable(label));
        }
    }

    // A cut must not fall inside a UTF-8 sequence.
    private static int CharacterStart(ReadOnlySpan<byte> line, int index)
    {
        for (int start = index - 1; start >= Math.Max(index - 3, 0); start--)
        {
            OperationStatus status = Rune.DecodeFromUtf8(line[start..], out _, out int length);
            if (status == OperationStatus.Done && start + length > index)
            {
                return start;
            }
        }

        return index;
    }

    private static int Width(string text) => new StringInfo(text).LengthInTextElements;

    private static string Printable(string text) =>
        Printable(Encoding.UTF8.GetBytes(text.Length > MaxTextLength ? text[..MaxTextLength] + Cut : text));

    private static string Printable(ReadOnlySpan<byte> text)
    {
        var output = new StringBuilder();
        while (!text.IsEmpty)
        {
            OperationStatus status = Rune.DecodeFromUtf8(text, out Rune rune, out int length);
            if (rune.Value == '\t')
            {
                output.Append("    ");
            }
            else if (status == OperationStatus.Done && IsVisible(rune))
            {
                output.Append(rune.ToString());
            }
            else
            {
                foreach (byte value in text[..length])
                {
                    output.Append(CultureInfo.InvariantCulture, $"\\x{value:X2}");
                }
            }

            text = text[length..];
        }

        return output.ToString();
    }

    private static bool IsVisible(Rune rune) =>
        rune.Value == ' '
        || !(Rune.IsControl(rune)
            || Rune.IsWhiteSpace(rune)
            || Rune.GetUnicodeCategory(rune) == UnicodeCategory.Format);
}
