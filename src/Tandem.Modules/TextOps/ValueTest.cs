using Tandem.Patterns;

namespace Tandem.Modules.TextOps;

/// <summary>What <c>remove_hf_match</c> asks of a header's value.</summary>
internal readonly struct ValueTest(ValueTest.Operation operation, Text text, Pattern? pattern)
{
    internal enum Operation
    {
        Equal,
        Differ,
        Include,
        Match,
    }

    /// <summary>Logs an unknown operation or a faulty pattern.</summary>
    public static bool TryMake(Run run, Text operation, LatePattern operand, out ValueTest test)
    {
        test = default;
        if (Parse(operation.Span) is not { } known)
        {
            run.Error($"`{operation}` is no operation; write eq, ne, in or re");
            return false;
        }

        Pattern? pattern = null;
        if (known == Operation.Match && !operand.TryCompile(run, LinePattern.Options, out pattern))
        {
            return false;
        }

        test = new ValueTest(known, operand.Text, pattern);
        return true;
    }

    public bool Holds(ReadOnlySpan<byte> value) => operation switch
    {
        Operation.Equal => value.SequenceEqual(text.Span),
        Operation.Differ => !value.SequenceEqual(text.Span),
        Operation.Include => Includes(value, text.Span),
        _ => pattern!.IsMatch(value),
    };

    private static Operation? Parse(ReadOnlySpan<byte> name) => name switch
    {
        _ when AsciiText.EqualsIgnoreCase(name, "eq"u8) => Operation.Equal,
        _ when AsciiText.EqualsIgnoreCase(name, "ne"u8) => Operation.Differ,
        _ when AsciiText.EqualsIgnoreCase(name, "in"u8) => Operation.Include,
        _ when AsciiText.EqualsIgnoreCase(name, "re"u8) => Operation.Match,
        _ => null,
    };

    // The manual's example anchors the text of "in" with a caret.
    private static bool Includes(ReadOnlySpan<byte> value, ReadOnlySpan<byte> part) =>
        !part.IsEmpty && (value.IndexOf(part) >= 0 || (part[0] == '^' && value.StartsWith(part[1..])));
}
