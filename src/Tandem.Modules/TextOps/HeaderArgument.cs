using Tandem.Script.Binding;

namespace Tandem.Modules.TextOps;

/// <summary>The name of a header, long or compact and in any case.</summary>
internal readonly record struct HeaderArgument(Text Name, HeaderKind Kind) : IArgument<HeaderArgument>
{
    public static Parsed<HeaderArgument> Parse(Text text, Scope scope)
    {
        Text name = text.Trim();
        name = name[..HeaderName.Bare(name.Span).Length];
        return name.IsEmpty
            ? new Refusal("a header's name cannot be empty")
            : new HeaderArgument(name, HeaderName.Classify(name.Span));
    }

    /// <summary>The index of the first such header past index <paramref name="after"/>, or -1.</summary>
    public int IndexIn(Message message, int after = -1) => message.IndexOf(Kind, Name.Span, after);

    /// <summary>The index of one of the headers of this name, or -1. Position 0 is the first, -1 the last.</summary>
    public int IndexAt(Message message, int position)
    {
        for (int each = position < 0 ? IndexIn(message) : -1; each >= 0; each = IndexIn(message, each))
        {
            position++;
        }

        int index = position < 0 ? -1 : IndexIn(message);
        for (; position > 0 && index >= 0; position--)
        {
            index = IndexIn(message, index);
        }

        return index;
    }

    public HeaderValues ValuesIn(Message message) => new(message, Kind, Name.Span);
}
