using System.Runtime.CompilerServices;
using System.Text;
using Tandem.Script.Binding;
using Tandem.Script.Modules;
using Tandem.Script.Operands;
using Tandem.Script.Preprocessing;
using Tandem.Script.Values;

namespace Tandem.Script.Variables;

/// <summary>Reads <c>$name</c>, <c>$name(inner)</c> and <c>$(name(inner)[index]{transformation}…)</c>.</summary>
internal static class VariableParser
{
    // Without an end to the search, a text of unclosed brackets would be read whole for each of them.
    private const int MaxOpenBrackets = 2 * ConfigLimits.ExpressionDepth;

    /// <summary>Whether the <c>$</c> that starts the text opens a variable; any other stands for itself.</summary>
    public static bool StartsVariable(ReadOnlySpan<byte> text) =>
        text is [(byte)'$', byte next, ..] && (char.IsAsciiLetter((char)next) || "(_?"u8.Contains(next));

    public static Parsed<Variable> ParseWhole(Text text, Scope scope)
    {
        if (!StartsVariable(text.Span))
        {
            return new Refusal($"`{text}` is not a variable", "name one, such as `$var(x)` or `$avp(x)`");
        }

        Parsed<Variable> variable = Parse(text, scope, out int length);
        return variable.Refusal is null && length < text.Length
            ? new Refusal($"`{text[length..]}` follows the variable `{text[..length]}`")
            : variable;
    }

    /// <summary>Reads the variable that starts the text.</summary>
    public static Parsed<Variable> Parse(Text text, Scope scope, out int length)
    {
        length = 0;
        if (IsTooDeep(text.Span) || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            return new Refusal($"variables are nested more than {ConfigLimits.ExpressionDepth} deep");
        }

        ReadOnlySpan<byte> bytes = text.Span;
        bool isEnclosed = bytes is [_, (byte)'(', ..];
        int start = isEnclosed ? 2 : 1;
        int at = bytes[start..] is [(byte)'?', ..] ? start + 1 : EndOfName(bytes, start);
        string name = Encoding.ASCII.GetString(bytes[start..at]);
        Text? inner = null;
        if (bytes[at..] is [(byte)'(', ..] && !TryTakeEnclosed(text, ref at, (byte)')', out inner))
        {
            return new Refusal($"`{text}` lacks a closing `)`");
        }

        Text? index = null;
        if (isEnclosed && bytes[at..] is [(byte)'[', ..] && !TryTakeEnclosed(text, ref at, (byte)']', out index))
        {
            return new Refusal($"`{text}` lacks a closing `]`");
        }

        length = at;
        if (!Bind(name, inner, index, scope).TryGet(out Variable? variable, out Refusal? refusal))
        {
            return refusal;
        }

        if (isEnclosed && !ParseTransformations(variable, text, scope, ref length).TryGet(out variable, out refusal))
        {
            return refusal;
        }

        variable.Spelling ??= text[..length].ToString();
        return variable;
    }

    /// <summary>Reads what stood between square brackets.</summary>
    public static Parsed<VariableIndex> ParseIndex(Text text, Scope scope)
    {
        text = text.Trim();
        if (text.Span is [(byte)'*'])
        {
            return new VariableIndex(IndexKind.All);
        }

        if (Value.TryParseNumber(text.Span, out long number))
        {
            return new VariableIndex(IndexKind.Position, new Constant(number));
        }

        if (!StartsVariable(text.Span))
        {
            return new Refusal($"`[{text}]` is not an index", "write a number, a variable or `*`");
        }

        return ParseWhole(text, scope).TryGet(out Variable? variable, out Refusal? refusal)
            ? new VariableIndex(IndexKind.Position, variable)
            : refusal;
    }

    /// <summary>The offset of the bracket that closes the one at <paramref name="open"/>, or -1.</summary>
    public static int FindClosing(ReadOnlySpan<byte> text, int open, byte closing)
    {
        int depth = 0;
        for (int at = open; at < text.Length && depth <= MaxOpenBrackets; at++)
        {
            if (text[at] == text[open])
            {
                depth++;
            }
            else if (text[at] == closing && --depth == 0)
            {
                return at;
            }
        }

        return -1;
    }

    private static bool IsTooDeep(ReadOnlySpan<byte> text)
    {
        int at = EndOfName(text, 1);
        int depth = text[at..] is [(byte)'(', ..] ? 1 : 0;
        while (depth is > 0 and <= ConfigLimits.ExpressionDepth && ++at < text.Length)
        {
            depth += text[at] == '(' ? 1 : text[at] == ')' ? -1 : 0;
        }

        return depth > ConfigLimits.ExpressionDepth;
    }

    private static Parsed<Variable> Bind(string name, Text? inner, Text? indexText, Scope scope)
    {
        VariableIndex? index = VariableIndex.None;
        if (indexText is { } text && !ParseIndex(text, scope).TryGet(out index, out Refusal? refusal))
        {
            return refusal;
        }

        var site = new VariableSite(name, inner?.Keep(), index, scope);
        Parsed<Variable> bound = scope.Names.BindVariable(site);
        if (bound.TryGet(out Variable? variable, out _))
        {
            scope.Settings.OnVariable?.Invoke(site, variable);
        }

        return bound;
    }

    private static Parsed<Variable> ParseTransformations(Variable variable, Text text, Scope scope, ref int at)
    {
        var transforms = new List<Transform>();
        while (text.Span[at..] is [(byte)'{', ..])
        {
            int end = TransformationParser.FindEnd(text.Span, at);
            if (end < 0)
            {
                return new Refusal($"`{text}` lacks a closing `}}`");
            }

            Parsed<Transform> parsed = TransformationParser.Parse(text[(at + 1)..end].Keep(), scope);
            if (!parsed.TryGet(out Transform? transform, out Refusal? refusal))
            {
                return refusal;
            }

            transforms.Add(transform);
            at = end + 1;
        }

        if (text.Span[at..] is not [(byte)')', ..])
        {
            return new Refusal($"`{text[..at]}` lacks a closing `)`");
        }

        at++;
        return transforms.Count == 0 ? variable : new TransformedVariable(variable, [.. transforms]);
    }

    private static bool TryTakeEnclosed(Text text, ref int at, byte closing, out Text? content)
    {
        int end = FindClosing(text.Span, at, closing);
        content = end < 0 ? null : text[(at + 1)..end];
        at = end + 1;
        return end >= 0;
    }

    public static int EndOfName(ReadOnlySpan<byte> text, int at)
    {
        while (at < text.Length && (char.IsAsciiLetterOrDigit((char)text[at]) || text[at] is (byte)'_' or (byte)'.'))
        {
            at++;
        }

        return at;
    }
}
