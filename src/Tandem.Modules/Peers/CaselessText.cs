namespace Tandem.Modules.Peers;

/// <summary>Compares classes and host names, in which the case of ASCII letters does not count.</summary>
internal sealed class CaselessText : IEqualityComparer<Text>
{
    public static CaselessText Comparer { get; } = new();

    public bool Equals(Text x, Text y) => AsciiText.EqualsIgnoreCase(x.Span, y.Span);

    public int GetHashCode(Text obj)
    {
        var hash = new HashCode();
        foreach (byte letter in obj.Span)
        {
            hash.Add(AsciiText.ToLower(letter));
        }

        return hash.ToHashCode();
    }
}
