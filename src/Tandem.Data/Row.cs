using System.Text;

namespace Tandem.Data;

/// <summary>A row is not what its table's reader expects. <see cref="TableReader"/> adds which row it is.</summary>
internal sealed class RowException(string message) : Exception(message);

/// <summary>The row that is being read. It moves on, so nothing may hold it or a span that it gave.</summary>
internal abstract class Row
{
    /// <summary>Which of several statements gave it.</summary>
    public int Source { get; set; }

    public abstract int Count { get; }

    public abstract string NameOf(int column);

    /// <summary>Of all columns. The array is not to be changed.</summary>
    public virtual string[] Names() => [.. Enumerable.Range(0, Count).Select(NameOf)];

    public abstract bool IsNull(int column);

    /// <summary>False unless the database holds the value as a whole number.</summary>
    public abstract bool TryGetInteger(int column, out long number);

    /// <summary>False unless the database holds the value as a moment in time. One without a zone is local.</summary>
    public virtual bool TryGetTime(int column, out DateTimeOffset time)
    {
        time = default;
        return false;
    }

    /// <summary>Any value as text, valid until the next call; empty for NULL.</summary>
    public abstract ReadOnlySpan<byte> Bytes(int column);

    /// <summary>Null for NULL and for empty text. Digits held as text count too.</summary>
    /// <exception cref="RowException">It is no whole number.</exception>
    public long? Integer(int column)
    {
        if (TryGetInteger(column, out long number))
        {
            return number;
        }

        ReadOnlySpan<byte> text = Bytes(column);
        text = text[Ascii.Trim(text)];
        if (text.IsEmpty)
        {
            return null;
        }

        return Value.TryParseDecimal(text, out number)
            ? number
            : throw new RowException($"{NameOf(column)} is `{String(column)}`, which is no whole number");
    }

    /// <summary>Null for NULL and for empty text.</summary>
    /// <exception cref="RowException">It is no whole number within the bounds.</exception>
    public int? Integer(int column, int min, int max) => Integer(column) switch
    {
        null => null,
        { } number when number >= min && number <= max => (int)number,
        { } number => throw new RowException($"{NameOf(column)} is {number}, and must be from {min} to {max}"),
    };

    public string? String(int column) => IsNull(column) ? null : Encoding.UTF8.GetString(Bytes(column));

    /// <summary>A copy that lasts, marked as a service's text; empty for NULL.</summary>
    public Text Keep(int column) => Bytes(column) is { IsEmpty: false } text ? new([.. text], Origin.Service) : default;
}
