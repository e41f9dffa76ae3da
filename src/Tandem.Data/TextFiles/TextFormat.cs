using System.Buffers;
using System.Globalization;
using System.Text;

namespace Tandem.Data.TextFiles;

/// <summary>A table's file: a line of columns, and then a line for each row.</summary>
internal sealed class TextFormat(TextSettings settings)
{
    // Kamailio writes two decimals; more are kept where a value has them.
    private const string DoubleFormat = "0.00############################";

    private static ReadOnlySpan<byte> Specials => "\n\r\t\0\\"u8;

    private static ReadOnlySpan<byte> EscapeLetters => "nrt0\\"u8;

    /// <param name="path">Names the file in errors.</param>
    /// <exception cref="DatabaseException">A line is malformed.</exception>
    public (TextColumn[] Columns, List<Value[]> Rows) Parse(string path, ReadOnlySpan<byte> file)
    {
        file = file.StartsWith(Encoding.UTF8.Preamble) ? file[Encoding.UTF8.Preamble.Length..] : file;
        TextColumn[]? columns = null;
        List<Value[]> rows = [];
        int number = 0;
        try
        {
            foreach (Range range in file.Split((byte)'\n'))
            {
                number++;
                ReadOnlySpan<byte> line = file[range].TrimEnd((byte)'\r');
                if (!line.ContainsAnyExcept((byte)' ', (byte)'\t'))
                {
                    continue;
                }

                if (columns is null)
                {
                    columns = TextColumn.ParseAll(Encoding.UTF8.GetString(line));
                }
                else
                {
                    rows.Add(ParseRow(line, columns));
                }
            }
        }
        catch (RowException fault)
        {
            throw new DatabaseException($"{path}:{number}: {fault.Message}");
        }

        return (columns ?? throw new DatabaseException($"{path}:1: the line of columns is missing"), rows);
    }

    public static void WriteColumns(IEnumerable<TextColumn> columns, IBufferWriter<byte> file) =>
        Encoding.UTF8.GetBytes(string.Join(' ', columns) + "\n", file);

    public void WriteRow(Row row, TextColumn[] columns, IBufferWriter<byte> file)
    {
        for (int index = 0; index < columns.Length; index++)
        {
            ReadOnlySpan<byte> value = row.Bytes(index);
            if (columns[index].Type == TextType.Double
                && double.TryParse(value, CultureInfo.InvariantCulture, out double real))
            {
                Encoding.ASCII.GetBytes(real.ToString(DoubleFormat, CultureInfo.InvariantCulture), file);
            }
            else
            {
                WriteEscaped(value, file);
            }

            file.Write([index + 1 < columns.Length ? settings.Delimiter : (byte)'\n']);
        }
    }

    private void WriteEscaped(ReadOnlySpan<byte> value, IBufferWriter<byte> file)
    {
        Span<byte> escaped = file.GetSpan(value.Length * 2);
        int length = 0;
        foreach (byte letter in value)
        {
            int special = Specials.IndexOf(letter);
            if (special >= 0 || letter == settings.Delimiter)
            {
                escaped[length++] = (byte)'\\';
            }

            escaped[length++] = special >= 0 ? EscapeLetters[special] : letter;
        }

        file.Advance(length);
    }

    /// <summary>As in Kamailio, fields that are left out at the end are empty.</summary>
    private Value[] ParseRow(ReadOnlySpan<byte> line, TextColumn[] columns)
    {
        var row = new Value[columns.Length];
        for (int index = 0; index < columns.Length; index++)
        {
            row[index] = Convert(TakeField(ref line), columns[index]);
        }

        return line.ContainsAnyExcept((byte)' ', (byte)'\t')
            ? throw new RowException(
                $"there are over {columns.Length} fields; write `\\{(char)settings.Delimiter}` inside a value")
            : row;
    }

    private byte[] TakeField(ref ReadOnlySpan<byte> line)
    {
        List<byte> field = [];
        int at = 0;
        for (; at < line.Length && line[at] != settings.Delimiter; at++)
        {
            field.Add(line[at] == '\\' ? Unescape(line[++at..]) : line[at]);
        }

        line = line[Math.Min(at + 1, line.Length)..];
        return [.. field];
    }

    private byte Unescape(ReadOnlySpan<byte> rest) => rest switch
    {
        [var letter, ..] when letter == settings.Delimiter || letter == ':' => letter,
        [var letter, ..] when EscapeLetters.IndexOf(letter) is >= 0 and var known => Specials[known],
        _ => throw new RowException("a backslash starts no escape; write `\\\\` for one"),
    };

    private Value Convert(byte[] field, TextColumn column)
    {
        Text text = column.Type == TextType.String ? new Text(field) : new Text(field).Trim();
        if (text.IsEmpty)
        {
            if (column.Type == TextType.String && settings.HasEmptyStrings)
            {
                return text;
            }

            return column.IsNullable || column.IsAuto
                ? Value.Null
                : throw new RowException($"{column.Name} is empty, and its column is not declared `null`");
        }

        return column.Type switch
        {
            TextType.String => text,
            TextType.Integer when long.TryParse(text.Span, CultureInfo.InvariantCulture, out long whole) => whole,
            TextType.Double
                when double.TryParse(text.Span, NumberStyles.Float, CultureInfo.InvariantCulture, out double real)
                && double.IsFinite(real) => text,
            _ => throw new RowException($"{column.Name} is `{Shown.Text(text.ToString())}`, which is not a number"),
        };
    }
}
