using Tandem.Script.Binding;

namespace Tandem.Modules.TextOps;

/// <summary>The name of a header, long or compact and in any case.</summary>
internal readonly record struct HeaderArgument(Text Name, HeaderKind Kind) : IArgument<HeaderArgument>
{
    public static Parsed<HeaderArgument> Parse(Text text, Scope scope) =>
        HeaderName.Bare(text.Span).IsEmpty ? new Refusal("a header's name cannot be empty") : Of(text);

    /// <summary>
    /// Takes any text. As in Kamailio, an empty one names no header, nor does an unknown name with a colon behind it.
    /// </summary>
    public static HeaderArgument Of(Text text) => new(text.Trim(), HeaderName.Classify(text.Span));

    /// <summary>The index of the first such header past index <paramref name="after"/>, or -1.</summary>
    public int IndexIn(Message message, int after = -1) => message.IndexOf(Kind, Name.Span, after);

    /// <summary>The index of one of the headers of this name, or -1. Position 0 is the first, -1 the last.</summary>
    public int IndexAt(Message message, int position)
    {
        int skipped = position < 0 ? CountIn(message) + position : position;
        int index = skipped < 0 ? -1 : IndexIn(message);
        for (; skipped > 0 && index >= 0; skipped--)
        {
            index = IndexIn(message, index);
        }

        return index;
    }

    private int CountIn(Message message)
    {
        int count = 0;
        for (int index = IndexIn(message); index >= 0; index = IndexIn(message, index))
        {
            count++;
        }

        return count;
    }
}
