using System.Text;
using Tandem.Script.Binding;
using Tandem.Script.Diagnostics;
using Tandem.Script.Modules;
using Tandem.Script.Syntax;
using Tandem.Script.Variables;

namespace Tandem.Script.Checks;

/// <summary>Finds the variables in a script's text without binding them, so it also reads unknown ones.</summary>
internal sealed class MentionReader(NameTable names)
{
    private const int MaxDepth = 8;

    /// <summary>Null unless the expression is a variable, a select or a keyword.</summary>
    public Mention? Read(Expression expression)
    {
        switch (expression)
        {
            case VariableExpression variable:
                return ReadVariable(variable.Text, variable.Span, depth: 0, out _);
            case SelectExpression select:
                string path = Encoding.UTF8.GetString(select.Text);
                string first = path.Split('.', '[')[0];
                return new Mention($"@{path}", $"@{first}", path, select.Span)
                {
                    Declaration = Find<SelectDeclaration>(first, StringComparison.OrdinalIgnoreCase),
                };
            case BareExpression bare when Find<KeywordDeclaration>(bare.Text) is { } keyword:
                return new Mention(bare.Text, bare.Text, "", bare.Span) { Declaration = keyword };
            default:
                return null;
        }
    }

    public List<FormatPart> Split(ReadOnlySpan<byte> format, SourceSpan holder, int depth = 0)
    {
        var parts = new List<FormatPart>();
        int literal = 0;
        for (int at = 0; at < format.Length; at++)
        {
            if (format[at..].StartsWith("$$"u8))
            {
                AddText(parts, format[literal..++at]);
                literal = at + 1;
            }
            else if (VariableParser.StartsVariable(format[at..]))
            {
                if (depth == MaxDepth || ReadVariable(format[at..], holder, depth, out int length) is not { } variable)
                {
                    break;
                }

                AddText(parts, format[literal..at]);
                parts.Add(new FormatPart(null, variable));
                literal = at + length;
                at = literal - 1;
            }
        }

        AddText(parts, format[literal..]);
        return parts;
    }

    /// <summary>The variables of a format, each after those inside it.</summary>
    public static IEnumerable<Mention> Variables(IEnumerable<FormatPart> parts) =>
        parts.Select(part => part.Variable).OfType<Mention>().SelectMany(mention => mention.Nested.Append(mention));

    private static void AddText(List<FormatPart> parts, ReadOnlySpan<byte> text)
    {
        if (!text.IsEmpty)
        {
            parts.Add(new FormatPart(Encoding.UTF8.GetString(text), null));
        }
    }

    /// <summary>Null if a bracket is not closed.</summary>
    private Mention? ReadVariable(ReadOnlySpan<byte> text, SourceSpan holder, int depth, out int length)
    {
        bool isEnclosed = text is [_, (byte)'(', ..];
        int start = isEnclosed ? 2 : 1;
        length = text[start..] is [(byte)'?', ..] ? start + 1 : VariableParser.EndOfName(text, start);
        string name = Encoding.ASCII.GetString(text[start..length]);
        if (!TryTake(text, ref length, "()"u8, out ReadOnlySpan<byte> inner))
        {
            return null;
        }

        int suffix = length;
        var transformations = new List<(string, Declaration?)>();
        if (isEnclosed && !(TryTake(text, ref length, "[]"u8, out _) && TryClose(text, ref length, transformations)))
        {
            return null;
        }

        string key = Encoding.UTF8.GetString(inner).Trim();
        List<FormatPart> keyParts = Split(inner, holder, depth + 1);
        return new Mention(Encoding.UTF8.GetString(text[..length]), name, key, holder)
        {
            Declaration = Find<VariableDeclaration>($"{name}({key})") ?? Find<VariableDeclaration>(name),
            Transformations = transformations,
            KeyParts = keyParts,
            Nested = [.. Variables(keyParts.Concat(Split(text[suffix..length], holder, depth + 1)))],
        };
    }

    private static bool TryTake(
        ReadOnlySpan<byte> text, scoped ref int at, ReadOnlySpan<byte> brackets, out ReadOnlySpan<byte> content)
    {
        content = [];
        if (!text[at..].StartsWith(brackets[0]))
        {
            return true;
        }

        int end = VariableParser.FindClosing(text, at, brackets[1]);
        content = end < 0 ? [] : text[(at + 1)..end];
        at = end + 1;
        return end >= 0;
    }

    /// <summary>Reads the transformations, and the parenthesis after them.</summary>
    private bool TryClose(ReadOnlySpan<byte> text, ref int at, List<(string, Declaration?)> transformations)
    {
        while (text[at..] is [(byte)'{', ..] && TransformationParser.FindEnd(text, at) is >= 0 and int end)
        {
            string name = Encoding.UTF8.GetString(text[(at + 1)..end]).Split(',')[0].Trim();
            transformations.Add((name, Find<TransformationDeclaration>(name, StringComparison.OrdinalIgnoreCase)));
            at = end + 1;
        }

        return text[at++..] is [(byte)')', ..];
    }

    private T? Find<T>(string name, StringComparison comparison = StringComparison.Ordinal)
        where T : Declaration => names.Find<T>(name, comparison).Select(found => found.Declaration).FirstOrDefault();
}
