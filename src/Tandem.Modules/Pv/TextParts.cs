namespace Tandem.Modules.Pv;

/// <summary>Cuts out of a text what a parser has found in it. The part keeps its origin.</summary>
internal static class TextParts
{
    /// <summary>Empty if the part is absent.</summary>
    public static Text Part(this Text text, Extent extent) => text.Slice(extent.Start, extent.Length);

    /// <summary>Null if the part is absent or empty.</summary>
    public static Value PartOrNull(this Text text, Extent extent) => text.Part(extent).OrNull();

    public static Value OrNull(this Text text) => text.IsEmpty ? Value.Null : text;
}
