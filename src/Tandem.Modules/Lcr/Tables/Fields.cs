using Tandem.Data;

namespace Tandem.Modules.Lcr;

/// <summary>Reads the values of a row. Each throws <see cref="RowException"/> for a bad one.</summary>
internal static class Fields
{
    public static long Required(this Row row, int column) => row.Integer(column) ?? throw Missing(row, column);

    public static int Required(this Row row, int column, int min, int max) =>
        row.Integer(column, min, max) ?? throw Missing(row, column);

    /// <summary>A column that is unsigned only in MySQL: elsewhere its upper half is negative.</summary>
    public static long Unsigned(this Row row, int column) => row.Integer(column) switch
    {
        < 0 and var negative => (uint)negative,
        var number => number ?? 0,
    };

    public static ReadOnlySpan<byte> Bytes(this Row row, int column, int longest) =>
        row.Bytes(column) is var text && text.Length <= longest
            ? text
            : throw new RowException($"{row.NameOf(column)} is longer than {longest} bytes");

    public static Text Keep(this Row row, int column, int longest) =>
        new([.. row.Bytes(column, longest)], Origin.Service);

    public static Prefix ReadPrefix(this Row row, int column) =>
        row.Bytes(column, Prefix.MaxLength) is var text && !text.Contains((byte)0)
            ? Prefix.StartOf(text)
            : throw new RowException($"{row.NameOf(column)} holds a NUL");

    private static RowException Missing(Row row, int column) => new($"{row.NameOf(column)} has no value");
}
