namespace Tandem.Sip;

/// <summary>One header of a message, with its continuation lines.</summary>
/// <param name="Name">Without the space before the colon. Empty for a line that is no header.</param>
/// <param name="Value">Trimmed at both ends. Folds inside it stay.</param>
/// <param name="Line">From the name to just after the last line end.</param>
internal readonly record struct Header(HeaderKind Kind, Extent Name, Extent Value, Extent Line)
{
    /// <summary>The value with the spaces and tabs that end its line, as Kamailio's scripts see it.</summary>
    public Extent PaddedValue(ReadOnlySpan<byte> message)
    {
        ReadOnlySpan<byte> rest = Extent.Between(Value.End, Line.End).Of(message);
        int padding = Value.IsEmpty ? 0 : rest.Length - rest.TrimStart(" \t"u8).Length;
        return Value with { Length = Value.Length + padding };
    }
}
