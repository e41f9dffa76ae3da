using Tandem.Script.Binding;

namespace Tandem.Proxy;

/// <summary>
/// An AVP as SER writes it: <c>$name</c>, <c>$fu.name</c>, <c>$name[1]</c> or <c>$name[]</c>. The dollar sign may be
/// left out, and <c>$avp(name)</c> is taken too.
/// </summary>
/// <param name="Position">1 for the oldest value, and -1 for the newest.</param>
/// <param name="IsAll">Whether it ends in empty brackets.</param>
internal readonly record struct AttributeReference(AvpName Name, int? Position = null, bool IsAll = false)
    : INamingArgument<AttributeReference>
{
    public static Parsed<AttributeReference> Parse(Text text, Scope scope)
    {
        Text name = text.Trim();
        Text? index = null;
        if (name.Span is [.., (byte)']'] && name.Span.IndexOf((byte)'[') is >= 0 and var open)
        {
            index = name[(open + 1)..^1].Trim();
            name = name[..open];
        }

        if (name.Span is [(byte)'$', ..] && !name.Span.Contains((byte)'('))
        {
            name = name[1..];
        }

        if (!AvpName.Parse(name, scope).TryGet(out AvpName parsed, out Refusal? refusal))
        {
            return refusal;
        }

        if (index is not { IsEmpty: false } digits)
        {
            return new AttributeReference(parsed, IsAll: index is not null);
        }

        return Value.TryParseNumber(digits.Span, out long position)
            ? new AttributeReference(parsed, (int)Math.Clamp(position, -int.MaxValue, int.MaxValue))
            : new Refusal($"`[{digits}]` is not an attribute's index", "the oldest is 1, and the newest -1");
    }

    /// <summary>The value at the position, or without one all values.</summary>
    public AvpStack Select(Run run) => Position switch
    {
        null => run.Avps.Find(Name),
        > 0 => run.Avps.Find(Name).Only(-Position.Value),
        < 0 => run.Avps.Find(Name).Only(-Position.Value - 1),
        _ => default,
    };

    /// <summary>As in SER, a name that has several values is null unless a position picks one.</summary>
    public Value ReadSole(Run run) =>
        Select(run) is { Newest: { } newest } values && values.At(1) is null ? newest.Value : Value.Null;
}
