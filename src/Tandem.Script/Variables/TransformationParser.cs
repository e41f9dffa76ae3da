using Tandem.Script.Binding;
using Tandem.Script.Modules;
using Tandem.Script.Operands;
using Tandem.Script.Values;

namespace Tandem.Script.Variables;

/// <summary>Reads <c>{class.name,argument,…}</c>, where an argument may itself be a comma or a brace.</summary>
internal static class TransformationParser
{
    /// <summary>The offset of the brace that closes the one at <paramref name="open"/>, or -1.</summary>
    public static int FindEnd(ReadOnlySpan<byte> text, int open)
    {
        int balanced = VariableParser.FindClosing(text, open, (byte)'}');
        if (balanced >= 0 && IsEnd(text, balanced))
        {
            return balanced;
        }

        for (int at = open; at < text.Length; at++)
        {
            if (text[at] == '}' && IsEnd(text, at))
            {
                return at;
            }
        }

        return balanced;
    }

    public static Parsed<Transform> Parse(Text text, Scope scope)
    {
        int comma = text.Span.IndexOf((byte)',');
        string name = (comma < 0 ? text : text[..comma]).Trim().ToString();
        if (!scope.Names.FindTransformation(name).TryGet(out Bound<TransformationDeclaration> found, out Refusal? why))
        {
            return why;
        }

        Signature signature = found.Declaration.Signature;
        var arguments = new List<WrittenArgument>();
        for (int at = comma + 1; comma >= 0 && at <= text.Length;)
        {
            // Space before an argument is passed over, unless it is all of it: {s.select,1, } splits at spaces.
            int start = text.Length - text.Span[at..].TrimStart(" \t"u8).Length;
            at = text.Span[start..] is [] or [(byte)',', ..] ? at : start;
            bool isLast = arguments.Count + 1 >= signature.Most;
            Parsed<WrittenArgument> argument = ParseArgument(text[at..], isLast, scope, out int length);
            if (!argument.TryGet(out WrittenArgument? written, out why))
            {
                return why;
            }

            arguments.Add(written);
            at += length + 1;
        }

        if (!signature.Accepts(arguments.Count))
        {
            return new Refusal($"{{{name}}} {signature.Demand(arguments.Count)}", $"{{{name}{signature.Spell(",")}}}");
        }

        var site = new CallSite(signature, arguments, scope);
        Transform transform = found.Declaration.Bind(found.Module, site);
        return site.Refusals is [var first, ..] ? first.Refusal : transform;
    }

    private static bool IsEnd(ReadOnlySpan<byte> text, int brace) =>
        text[(brace + 1)..] is [(byte)'{' or (byte)')', ..];

    private static Parsed<WrittenArgument> ParseArgument(Text rest, bool isLast, Scope scope, out int length)
    {
        if (VariableParser.StartsVariable(rest.Span))
        {
            if (!VariableParser.Parse(rest, scope, out length).TryGet(out Variable? variable, out Refusal? refusal))
            {
                return refusal;
            }

            if (length == rest.Length || (!isLast && rest.Span[length] == ','))
            {
                return new WrittenArgument(variable, IsQuoted: false);
            }
        }

        // The first byte belongs to the argument even if it is a comma: {s.replace,,,;} replaces commas.
        int comma = isLast || rest.IsEmpty ? -1 : rest.Span[1..].IndexOf((byte)',');
        length = comma < 0 ? rest.Length : comma + 1;
        return new WrittenArgument(new Constant(rest[..length]), IsQuoted: false);
    }
}
