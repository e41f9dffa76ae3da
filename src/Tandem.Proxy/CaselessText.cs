namespace Tandem.Proxy;

/// <summary>Compares texts such as host names, in which the case of ASCII letters does not count.</summary>
internal sealed class CaselessText : IEqualityComparer<Text>, IAlternateEqualityComparer<ReadOnlySpan<byte>, Text>
{
    public static CaselessText Comparer { get; } = new();

    public bool Equals(Text x, Text y) => Equals(x.Span, y);

    public bool Equals(ReadOnlySpan<byte> alternate, Text other) => AsciiText.EqualsIgnoreCase(alternate, other.Span);

    public int GetHashCode(Text obj) => GetHashCode(obj.Span);

    public int GetHashCode(ReadOnlySpan<byte> alternate)
    {
        var hash = new HashCode();
        foreach (byte letter in alternate)
        {
            hash.Add(AsciiText.ToLower(letter));
        }

        return hash.ToHashCode();
    }

    public Text Create(ReadOnlySpan<byte> alternate) => new([.. alternate], Origin.Message);
}
