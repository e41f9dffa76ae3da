using System.Diagnostics.CodeAnalysis;

namespace Tandem.Patterns;

/// <summary>
/// Keeps the latest patterns that were made up in a run, so few are compiled twice. Any thread may use it.
/// </summary>
internal sealed class PerlPatternCache
{
    public const int Places = 1024;

    public const int LongestKept = 1024;

    private readonly Entry?[] _entries = new Entry?[Places];

    public bool TryGet(
        ReadOnlySpan<byte> text, [NotNullWhen(true)] out PerlPattern? pattern, [NotNullWhen(false)] out string? error)
    {
        var hash = default(HashCode);
        hash.AddBytes(text);
        ref Entry? place = ref _entries[(uint)hash.ToHashCode() % Places];
        if (place is { } known && text.SequenceEqual(known.Text))
        {
            (pattern, error) = (known.Pattern, null);
            return true;
        }

        if (!PerlPattern.TryCompile(text, out pattern, out error))
        {
            return false;
        }

        if (text.Length <= LongestKept)
        {
            place = new Entry(text.ToArray(), pattern);
        }

        return true;
    }

    private sealed record Entry(byte[] Text, PerlPattern Pattern);
}
