using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace Tandem.Script.Runtime;

/// <summary>An interpolated string that is only put together, and its holes only evaluated, in a traced run.</summary>
[InterpolatedStringHandler]
internal readonly struct Remark
{
    private readonly StringBuilder? _text;

    public Remark(int literalLength, int formattedCount, TraceSource source, out bool isWanted)
    {
        isWanted = source.Trace is not null;
        _text = isWanted ? new StringBuilder(literalLength + (16 * formattedCount)) : null;
    }

    public void AppendLiteral(string literal) => _text!.Append(literal);

    public void AppendFormatted<T>(T value) => _text!.Append(CultureInfo.InvariantCulture, $"{value}");

    public override string ToString() => _text?.ToString() ?? "";
}
