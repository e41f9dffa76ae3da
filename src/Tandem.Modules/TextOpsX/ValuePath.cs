using Tandem.Script.Binding;

namespace Tandem.Modules.TextOpsX;

/// <summary>Names values of a header, or a parameter of them: <c>name[index].parameter</c>.</summary>
/// <param name="Index">From 1, or from -1 at the end. Null if none is written, and 0 if that is.</param>
/// <param name="IsAll">Whether the index is <c>*</c>.</param>
/// <param name="Parameter">Empty if the values themselves are meant.</param>
internal readonly record struct ValuePath(Text Name, HeaderKind Kind, int? Index, bool IsAll, Text Parameter)
    : IArgument<ValuePath>
{
    private const string Form = "write `Name`, `Name[2]`, `Name[-1]` or `Name[*]`, and then any `.parameter`";

    public static Parsed<ValuePath> Parse(Text text, Scope scope)
    {
        Text rest = text.Trim();
        int nameEnd = rest.Span.IndexOfAny("[."u8) is >= 0 and int end ? end : rest.Length;
        Text name = rest[..nameEnd].Trim();
        if (!AsciiText.IsToken(name.Span))
        {
            return new Refusal($"`{text}` does not start with a header's name", Form);
        }

        ValuePath path = Of(name);
        rest = rest[nameEnd..];
        if (rest.Span is [(byte)'[', ..])
        {
            int close = rest.Span.IndexOf((byte)']');
            if (close < 0 || path.WithIndex(rest[1..close].Trim()) is not { } indexed)
            {
                return new Refusal($"`{text}` has no valid index", Form);
            }

            path = indexed;
            rest = rest[(close + 1)..].Trim();
        }

        if (rest.IsEmpty)
        {
            return path;
        }

        return rest.Span[0] == '.' && AsciiText.IsToken(rest[1..].Trim().Span)
            ? path with { Parameter = rest[1..].Trim() }
            : new Refusal($"`{text}` does not end with a parameter's name", Form);
    }

    public static ValuePath Of(Text name) => new(name, HeaderName.Classify(name.Span), null, false, Text.Empty);

    /// <summary>The index of the first header of this name past index <paramref name="after"/>, or -1.</summary>
    public int HeaderIn(Message message, int after = -1) => message.IndexOf(Kind, Name.Span, after);

    private ValuePath? WithIndex(Text index)
    {
        if (index.Span is [(byte)'*'])
        {
            return this with { IsAll = true };
        }

        if (index.IsEmpty)
        {
            return this with { Index = 0 };
        }

        return Value.TryParseNumber(index.Span, out long number)
            ? this with { Index = (int)Math.Clamp(number, -int.MaxValue, int.MaxValue) }
            : null;
    }
}

/// <summary>A place to add a value: <c>name</c> or <c>name[index]</c>.</summary>
internal readonly record struct ValuePlace(ValuePath Path) : IArgument<ValuePlace>
{
    public static Parsed<ValuePlace> Parse(Text text, Scope scope)
    {
        if (!ValuePath.Parse(text, scope).TryGet(out ValuePath path, out Refusal? refusal))
        {
            return refusal;
        }

        return path is { IsAll: false, Parameter.IsEmpty: true }
            ? new ValuePlace(path)
            : new Refusal($"`{text}` is not one place in a list", "write `Name`, `Name[2]` or `Name[-1]`");
    }
}

/// <summary>The name of a header whose values are a set, such as Supported.</summary>
internal readonly record struct SetName(ValuePath Path) : IArgument<SetName>
{
    public static Parsed<SetName> Parse(Text text, Scope scope) =>
        ValuePath.Parse(text, scope).TryGet(out ValuePath path, out _)
        && path is { Index: null, IsAll: false, Parameter.IsEmpty: true }
            ? new SetName(path with { IsAll = true })
            : new Refusal($"`{text}` is not a header's name", "this function takes no index and no parameter");
}
