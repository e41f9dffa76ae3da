using Tandem.Script.Binding;
using Tandem.Script.Variables;

namespace Tandem.Modules.Acc;

/// <summary>A list of <c>name=$variable</c>, with semicolons between.</summary>
internal sealed class ExtraFields((Text Name, Variable Source)[] fields) : IArgument<ExtraFields>
{
    public static ExtraFields None { get; } = new([]);

    public IReadOnlyList<(Text Name, Variable Source)> Fields => fields;

    public static Parsed<ExtraFields> Parse(Text text, Scope scope) =>
        ParseList<Variable>(text, scope).TryGet(out (Text, Variable)[]? fields, out Refusal? refusal)
            ? new ExtraFields(fields)
            : refusal;

    public static Parsed<(Text Name, T Source)[]> ParseList<T>(Text text, Scope scope)
        where T : IArgument<T>
    {
        List<(Text, T)> fields = [];
        foreach (Text item in Split(text).Select(item => item.Trim()).Where(item => !item.IsEmpty))
        {
            int equals = item.Span.IndexOf((byte)'=');
            if (equals <= 0 || item[(equals + 1)..].Trim().Span is not [(byte)'$', ..])
            {
                return new Refusal($"`{item}` is not a field", "write it as `name=$variable`");
            }

            if (!T.Parse(item[(equals + 1)..].Trim(), scope).TryGet(out T? source, out Refusal? refusal))
            {
                return refusal;
            }

            fields.Add((item[..equals].Trim(), source));
        }

        return fields.ToArray();
    }

    public void Write(Run run, TextBuilder line)
    {
        foreach ((Text name, Variable source) in fields)
        {
            line.Append(';').Append(name).Append('=').AppendValue(source.Evaluate(run));
        }
    }

    // A semicolon inside a variable's brackets is its own.
    private static IEnumerable<Text> Split(Text text)
    {
        int start = 0;
        int depth = 0;
        for (int i = 0; i < text.Length; i++)
        {
            byte letter = text.Span[i];
            depth += letter == '(' ? 1 : letter == ')' ? -1 : 0;
            if (letter == ';' && depth == 0)
            {
                yield return text[start..i];
                start = i + 1;
            }
        }

        yield return text[start..];
    }
}
