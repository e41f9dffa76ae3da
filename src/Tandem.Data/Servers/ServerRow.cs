using System.Data.Common;
using System.Globalization;
using System.Text;

namespace Tandem.Data.Servers;

internal abstract class ServerRow(DbDataReader reader) : Row
{
    private byte[] _buffer = [];

    public override int Count => reader.FieldCount;

    protected DbDataReader Reader => reader;

    public override string NameOf(int column) => reader.GetName(column);

    public override bool IsNull(int column) => reader.IsDBNull(column);

    public override ReadOnlySpan<byte> Bytes(int column) => IsNull(column) ? default : Read(column);

    protected abstract ReadOnlySpan<byte> Read(int column);

    /// <summary>False for what is no moment, such as <c>infinity</c> or a date of zeros.</summary>
    protected bool TryParseTime(int column, out DateTimeOffset time) =>
        DateTimeOffset.TryParse(String(column), CultureInfo.InvariantCulture, DateTimeStyles.AssumeLocal, out time);

    protected ReadOnlySpan<byte> Encode(string text)
    {
        if (Encoding.UTF8.GetMaxByteCount(text.Length) is var most && most > _buffer.Length)
        {
            _buffer = new byte[Math.Max(most, 128)];
        }

        return _buffer.AsSpan(0, Encoding.UTF8.GetBytes(text, _buffer));
    }
}
