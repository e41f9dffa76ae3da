using System.Text;

namespace Tandem.Modules.PvHeaders;

/// <summary>Compares the names of XAVPs as <see cref="HeaderName"/> does those of headers.</summary>
internal sealed class HeaderNameComparer : IEqualityComparer<string>
{
    private static readonly string[] LongNames =
        [.. Enum.GetValues<HeaderKind>().Select(kind => Encoding.ASCII.GetString(HeaderName.Of(kind)))];

    public static HeaderNameComparer Instance { get; } = new();

    public bool Equals(string? x, string? y) => string.Equals(Long(x), Long(y), StringComparison.OrdinalIgnoreCase);

    public int GetHashCode(string obj) => StringComparer.OrdinalIgnoreCase.GetHashCode(Long(obj)!);

    private static string? Long(string? name)
    {
        if (name is not [var letter] || !char.IsAsciiLetter(letter))
        {
            return name;
        }

        HeaderKind kind = HeaderName.ClassifyBare([(byte)letter]);
        return kind == HeaderKind.Other ? name : LongNames[(int)kind];
    }
}
