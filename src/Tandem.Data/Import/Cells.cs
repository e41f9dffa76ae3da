using System.Globalization;
using System.Text.RegularExpressions;
using Tandem.Data.Schema;

namespace Tandem.Data.Import;

/// <summary>Turns a cell into its column's value. What could be read in two ways is refused.</summary>
internal static partial class Cells
{
    /// <summary>The most characters of a cell, whatever its column takes.</summary>
    public const int MaxLength = 250_000;

    /// <summary>Gives the cause if the cell is bad. It is not empty.</summary>
    public static string? Convert(string cell, Column column, out Value value)
    {
        value = Value.Null;
        if (column.Kind is ColumnKind.Text or ColumnKind.Integer or ColumnKind.Other && IsRounded(cell))
        {
            return $"`{Shown.Text(cell)}` is a number that a spreadsheet has cut short; "
                + "format the column as text, and enter it again";
        }

        return column.Kind switch
        {
            _ when cell.Length > MaxLength => $"too long: a cell may have {MaxLength} characters",
            ColumnKind.Integer when column.IsFlag && char.IsLetter(cell[0]) => ToBoolean(cell.Trim(), ref value),
            ColumnKind.Integer => ToInteger(cell.Trim(), column, ref value),
            ColumnKind.Decimal => ToDecimal(cell.Trim(), ref value),
            ColumnKind.Time => ToTime(cell.Trim(), ref value),
            ColumnKind.Boolean => ToBoolean(cell.Trim(), ref value),
            _ => ToText(cell, column, ref value),
        };
    }

    /// <summary>Whether it starts as a telephone number does, with what a column of numbers cannot keep.</summary>
    public static bool LosesPrefix(string cell, Column column) =>
        column.Kind is ColumnKind.Integer or ColumnKind.Decimal or ColumnKind.Other
        && cell is ['0' or '+', >= '0' and <= '9', ..]
        && !cell.AsSpan(1).ContainsAnyExceptInRange('0', '9');

    private static bool IsRounded(string cell) => cell.AsSpan(1).Contains('+') && Scientific().IsMatch(cell);

    private static string? ToText(string cell, Column column, ref Value value)
    {
        if (cell.Length > column.MaxLength && cell.EnumerateRunes().Count() is var length && length > column.MaxLength)
        {
            return $"too long: `{Shown.Text(cell)}` has {length} characters, and {column.MaxLength} fit";
        }

        value = Text.From(cell);
        return cell.AsSpan().ContainsAny('\0', '\uFFFD')
            ? $"`{Shown.Text(cell)}` holds a NUL, or a character that was lost in another encoding"
            : null;
    }

    private static string? ToInteger(string cell, Column column, ref Value value)
    {
        if (!Int128.TryParse(cell, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out Int128 number))
        {
            if (Thousands().IsMatch(cell))
            {
                return $"`{Shown.Text(cell)}` is not a number as it stands; write it without separators";
            }

            if (WholeWithDecimals().Match(cell) is not { Success: true } match)
            {
                return $"`{Shown.Text(cell)}` is not a {(Decimal().IsMatch(cell) ? "whole " : "")}number";
            }

            number = Int128.Parse(match.Groups[1].ValueSpan, CultureInfo.InvariantCulture);
        }

        value = (long)number;
        return number < column.Min || number > column.Max ? $"{number} is not from {column.Min} to {column.Max}" : null;
    }

    private static string? ToDecimal(string cell, ref Value value)
    {
        value = Text.From(cell.Replace(',', '.').TrimStart('+'));
        if (cell.Contains(',') && Thousands().IsMatch(cell))
        {
            return $"the comma in `{Shown.Text(cell)}` may mark thousands or decimals; write a point, or none";
        }

        return Decimal().IsMatch(cell) ? null : $"`{Shown.Text(cell)}` is not a number";
    }

    private static string? ToTime(string cell, ref Value value)
    {
        Match match = IsoTime().Match(cell);
        if (!match.Success || !DateTimeOffset.TryParse(cell, CultureInfo.InvariantCulture, out _))
        {
            return $"`{Shown.Text(cell)}` is not a time; write it as 2030-12-31 or 2030-12-31 23:59:00";
        }

        string seconds = match.Groups["minute"].Success && !match.Groups["rest"].Success ? ":00" : "";
        value = Text.From(cell.Replace('T', ' ') + seconds);
        return null;
    }

    private static string? ToBoolean(string cell, ref Value value)
    {
        value = cell.ToLowerInvariant() switch
        {
            "1" or "true" or "yes" or "t" or "y" => Text.From("1"),
            "0" or "false" or "no" or "f" or "n" => Text.From("0"),
            _ => Value.Null,
        };
        return value.IsNull ? $"`{Shown.Text(cell)}` is neither true nor false" : null;
    }

    [GeneratedRegex(@"^\s*[+-]?[0-9]([.,][0-9]+)?[Ee]\+[0-9]{2,3}\s*$")]
    private static partial Regex Scientific();

    [GeneratedRegex(@"^[+-]?[1-9][0-9]{0,2}([.,'\s][0-9]{3})+$")]
    private static partial Regex Thousands();

    [GeneratedRegex(@"^([+-]?[0-9]{1,30})[.,]0+$")]
    private static partial Regex WholeWithDecimals();

    [GeneratedRegex(@"^[+-]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([Ee][+-]?[0-9]{1,3})?$")]
    private static partial Regex Decimal();

    [GeneratedRegex(@"^[0-9]{4}-[0-9]{2}-[0-9]{2}(?<minute>[ T][0-9]{2}:[0-9]{2}(?<rest>:[0-9]{2}[0-9.:Z+-]*)?)?$")]
    private static partial Regex IsoTime();
}
