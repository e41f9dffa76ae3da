using System.Globalization;
using MySqlConnector;

namespace Tandem.Data.Servers;

/// <summary>The library gives typed values, which are spelt here as the server would.</summary>
internal sealed class MySqlRow(MySqlDataReader reader) : ServerRow(reader)
{
    private readonly MySqlDataReader _reader = reader;

    public override bool TryGetInteger(int column, out long number)
    {
        bool isInteger = !IsNull(column) && TypeOf(column) switch
        {
            TypeCode.UInt64 => _reader.GetUInt64(column) <= long.MaxValue,
            >= TypeCode.SByte and <= TypeCode.Int64 => true,
            _ => false,
        };
        number = isInteger ? _reader.GetInt64(column) : 0;
        return isInteger;
    }

    public override bool TryGetTime(int column, out DateTimeOffset time)
    {
        time = default;
        return _reader.GetDataTypeName(column) is "DATETIME" or "TIMESTAMP" && TryParseTime(column, out time);
    }

    protected override ReadOnlySpan<byte> Read(int column)
    {
        // It may have more digits than a decimal holds.
        object value = TypeOf(column) == TypeCode.Decimal ? _reader.GetMySqlDecimal(column) : _reader.GetValue(column);
        return value switch
        {
            byte[] bytes => bytes,
            MySqlDateTime time => Encode(Spell(time, hasClock: _reader.GetDataTypeName(column) != "DATE")),
            TimeSpan span => Encode(Spell(span)),
            _ => Encode(Convert.ToString(value, CultureInfo.InvariantCulture)!),
        };
    }

    private static string Spell(MySqlDateTime time, bool hasClock) =>
        $"{time.Year:0000}-{time.Month:00}-{time.Day:00}"
        + (hasClock ? $" {time.Hour:00}:{time.Minute:00}:{time.Second:00}" : "");

    private static string Spell(TimeSpan span) =>
        $"{(span < TimeSpan.Zero ? "-" : "")}{(int)span.Duration().TotalHours:00}:{span:mm\\:ss}";

    private TypeCode TypeOf(int column) => Type.GetTypeCode(_reader.GetFieldType(column));
}
