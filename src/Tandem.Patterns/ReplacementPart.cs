namespace Tandem.Patterns;

/// <summary>A piece of a substitution's replacement.</summary>
/// <param name="Text">The bytes of a literal or a format.</param>
/// <param name="Group">The number of a group; 0 is the whole match.</param>
internal readonly record struct ReplacementPart(
    ReplacementKind Kind, ReadOnlyMemory<byte> Text = default, int Group = 0);

internal enum ReplacementKind
{
    /// <summary>Bytes to write as they are. Escapes are resolved: <c>\$</c> and <c>$$</c> give <c>$</c>.</summary>
    Literal,

    /// <summary>Text with <c>$variables</c> in it, for the caller to expand.</summary>
    Format,

    /// <summary><c>\0</c> to <c>\9</c>.</summary>
    Group,

    /// <summary><c>\u</c>.</summary>
    RequestUri,
}
