using System.Text;
using System.Text.Unicode;
using nietras.SeparatedValues;

namespace Tandem.Data.Import;

/// <summary>A CSV file as a spreadsheet saves it. The table's column names tell where the header is.</summary>
internal sealed class Sheet
{
    /// <summary>How many lines may stand above the header.</summary>
    public const int MaxTitleLines = 100;

    private const int HeadLength = 128 * 1024;
    private const string Separators = ",;\t|";

    private readonly byte[] _bytes;
    private readonly Encoding _encoding;
    private readonly char _separator = Separators[0];
    private readonly int _headerOffset;

    /// <param name="isColumn">Whether a heading names a column.</param>
    /// <exception cref="InvalidDataException">It is a workbook, or UTF-16 without a byte order mark.</exception>
    public Sheet(byte[] bytes, Func<string, bool> isColumn)
    {
        _bytes = bytes;
        IsWindows1252 = bytes is not ([0xFF, 0xFE, ..] or [0xFE, 0xFF, ..] or [0xEF, 0xBB, 0xBF, ..])
            && !Utf8.IsValid(bytes);
        _encoding = IsWindows1252 ? CodePagesEncodingProvider.Instance.GetEncoding(1252)! : Encoding.UTF8;

        string head = ReadHead();
        if (head.Contains('\0'))
        {
            throw new InvalidDataException("it is not text; in a spreadsheet, save it as CSV in UTF-8");
        }

        // The header is the first line with the most known names; failing any, with the most cells.
        (int Known, int Filled) best = (0, 0);
        foreach ((int line, int offset) in LineStarts(head).Take(MaxTitleLines + 1))
        {
            foreach (char separator in SeparatorsOf(head))
            {
                using var text = new StringReader(head[offset..]);
                string[] cells = Split(text, separator, line).FirstOrDefault()?.Cells ?? [];
                int known = cells.Count(isColumn);
                int filled = cells.Count(cell => cell is not "");
                bool isBetter = known > best.Known
                    || (known == best.Known && filled > best.Filled && (known == 0 || line == Header.Line));
                if (isBetter)
                {
                    best = (known, filled);
                    (Header, _separator, _headerOffset) = (new SheetRow(line, cells), separator, offset);
                }
            }
        }
    }

    /// <summary>Has no cells if the file is empty.</summary>
    public SheetRow Header { get; } = new(1, []);

    /// <summary>True if the file is not Unicode, so that its code page is a guess.</summary>
    public bool IsWindows1252 { get; }

    /// <summary>How much of the file <see cref="Rows"/> has read, from 0 to 1.</summary>
    public double Progress { get; private set; }

    /// <summary>The rows below the header, but for empty ones.</summary>
    public IEnumerable<SheetRow> Rows()
    {
        using StreamReader text = Open();
        text.ReadBlock(new char[_headerOffset]);
        foreach (SheetRow row in Split(text, _separator, Header.Line).Skip(1))
        {
            Progress = (double)text.BaseStream.Position / _bytes.Length;
            if (row.Fault is not null || Array.Exists(row.Cells, cell => !string.IsNullOrWhiteSpace(cell)))
            {
                yield return row;
            }
        }
    }

    /// <summary>Excel's <c>sep=;</c> line settles it.</summary>
    private static string SeparatorsOf(string head) =>
        head.StartsWith("sep=", StringComparison.OrdinalIgnoreCase)
        && head.AsSpan(4) is [('\t' or (>= ' ' and <= '~')) and not ('"' or '#') and var named, '\r' or '\n', ..]
            ? $"{named}"
            : Separators;

    private static IEnumerable<(int Line, int Offset)> LineStarts(string text)
    {
        for (int line = 1, offset = 0; offset < text.Length; line++)
        {
            yield return (line, offset);
            int end = text.IndexOfAny(['\r', '\n'], offset);
            offset = end < 0 ? text.Length : end + (text.AsSpan(end).StartsWith("\r\n") ? 2 : 1);
        }
    }

    private static IEnumerable<SheetRow> Split(TextReader text, char separator, int firstLine)
    {
        var options = new SepReaderOptions(new Sep(separator)) { HasHeader = false, DisableColCountCheck = true };
        using SepReader reader = options.From(text);
        for (int line = firstLine; MoveNext(reader, line); line = firstLine + reader.Current.LineNumberToExcl - 1)
        {
            yield return SheetRow.Read(reader.Current, separator, line);
        }
    }

    private static bool MoveNext(SepReader reader, int line)
    {
        try
        {
            return reader.MoveNext();
        }
        catch (NotSupportedException)
        {
            throw new InvalidDataException($"the row on line {line} has no end; look for a quote that is not closed");
        }
    }

    private StreamReader Open() => new(new MemoryStream(_bytes), _encoding, detectEncodingFromByteOrderMarks: true);

    private string ReadHead()
    {
        using StreamReader text = Open();
        char[] head = new char[HeadLength];
        return new string(head, 0, text.ReadBlock(head));
    }
}
