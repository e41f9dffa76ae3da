using Tandem.Script.Binding;

namespace Tandem.Modules.TextOps;

/// <summary><c>type/subtype</c>. The default value, written as nothing or <c>0</c>, stands for any type.</summary>
internal readonly record struct MediaType(Text Type, Text Subtype) : IArgument<MediaType>
{
    public bool IsAny => Type.IsEmpty;

    public static Parsed<MediaType> Parse(Text text, Scope scope)
    {
        if (text.Trim().Span is [] or [(byte)'0'])
        {
            return default(MediaType);
        }

        if (!ContentType.TryParse(text.Span, out ContentType parts))
        {
            return new Refusal($"`{text}` is not a media type", "write it as type/subtype");
        }

        return new MediaType(
            text.Slice(parts.Type.Start, parts.Type.Length),
            text.Slice(parts.Subtype.Start, parts.Subtype.Length));
    }

    /// <summary>Whether the value of a Content-Type names this type, whatever its case and parameters.</summary>
    public bool Matches(ReadOnlySpan<byte> contentType) =>
        IsAny
        || (ContentType.TryParse(contentType, out ContentType type) && type.Is(contentType, Type.Span, Subtype.Span));
}
