using Tandem.Data;

namespace Tandem.Modules.Acc;

/// <summary>The columns of one program's rows.</summary>
/// <param name="columns">All but those of times, each with the bytes that it is taken to hold.</param>
internal sealed class RowShape(string[] timeColumns, (string Name, int Width)[] columns)
{
    public Statement Names { get; } = SqlName.List([.. timeColumns, .. columns.Select(column => column.Name)]);

    public int WidthOf(int column) => columns[column].Width;
}

/// <summary>A record on its way to a table.</summary>
internal sealed record AccRow(string Table, RowShape Shape, DateTimeOffset[] Times, Value[] Values)
{
    private const int ValueOverhead = 48;

    /// <summary>About the bytes that it takes.</summary>
    public int Size => Values.Sum(value => ValueOverhead + value.Text.Length);

    /// <summary>For rows of one table and shape.</summary>
    public static Statement Insertion(IReadOnlyList<AccRow> rows)
    {
        Statement values = Statement.Join(", ", rows.Select(row => row.Spell()));
        return $"insert into {new SqlName(rows[0].Table)} ({rows[0].Shape.Names}) values {values}";
    }

    /// <summary>With each text cut to its column's width, and at any NUL. Null if that changes nothing.</summary>
    public AccRow? Shortened()
    {
        AccRow shortened = this with { Values = [.. Values.Select(Cut)] };
        return shortened.Size < Size ? shortened : null;
    }

    private Value Cut(Value value, int column)
    {
        Text text = value.Text;
        int end = text.Span.IndexOf((byte)0);
        int length = Math.Min(Shape.WidthOf(column), end < 0 ? text.Length : end);

        // Not within a letter of UTF-8.
        while (length > 0 && length < text.Length && (text.Span[length] & 0xC0) == 0x80)
        {
            length--;
        }

        return value.IsText ? text[..length] : value;
    }

    private Statement Spell()
    {
        IEnumerable<Statement> times = Times.Select(Statement (time) => $"{time}");
        return $"({Statement.Join(", ", times.Concat(Values.Select(Statement (value) => $"{value}")))})";
    }
}
