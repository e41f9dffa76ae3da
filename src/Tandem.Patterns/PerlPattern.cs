using System.Buffers;
using System.Diagnostics.CodeAnalysis;
using System.Text.RegularExpressions;
using Tandem.Patterns.Perl;
using Tandem.Patterns.Syntax;

namespace Tandem.Patterns;

/// <summary>
/// A pattern in PCRE's syntax, over bytes. The base library matches it, by backtracking, so a search has a time limit.
/// Any thread may use it.
/// </summary>
internal sealed class PerlPattern
{
    private const int LongestOnStack = 256;

    private readonly Regex _regex;

    private PerlPattern(Regex regex, int groupCount)
    {
        _regex = regex;
        GroupCount = groupCount;
    }

    /// <summary>The number of parenthesised groups, not counting the whole match.</summary>
    public int GroupCount { get; }

    /// <param name="error">The cause, and the offset from 0 where that is known.</param>
    public static bool TryCompile(
        ReadOnlySpan<byte> text, [NotNullWhen(true)] out PerlPattern? pattern, [NotNullWhen(false)] out string? error)
    {
        (pattern, error) = (null, null);
        try
        {
            var translator = new PerlTranslator(text);
            var regex = new Regex(translator.Translate(), RegexOptions.CultureInvariant, PatternLimits.PerlSearch);
            pattern = new PerlPattern(regex, translator.GroupCount);
        }
        catch (PatternException fault)
        {
            error = PatternException.Describe(fault.Offset, fault.Message);
        }
        catch (RegexParseException fault)
        {
            // The first sentence quotes the translation, which nobody wrote.
            error = fault.Message.Split(". ", 2)[^1].TrimEnd('.');
        }

        return pattern is not null;
    }

    /// <summary>Whether the pattern matches anywhere.</summary>
    public MatchOutcome Search(ReadOnlySpan<byte> input)
    {
        char[]? rented = input.Length > LongestOnStack ? ArrayPool<char>.Shared.Rent(input.Length) : null;
        Span<char> wide = rented is null ? stackalloc char[input.Length] : rented.AsSpan(0, input.Length);
        Widen(wide, input);
        try
        {
            return _regex.IsMatch(wide) ? MatchOutcome.Matched : MatchOutcome.NoMatch;
        }
        catch (RegexMatchTimeoutException)
        {
            return MatchOutcome.GaveUp;
        }
        finally
        {
            if (rented is not null)
            {
                ArrayPool<char>.Shared.Return(rented);
            }
        }
    }

    /// <summary>Finds the first match. The base library allocates to tell of groups.</summary>
    /// <param name="captures">
    /// On a match it gets the whole match, then each group or <see cref="Capture.Unmatched"/>.
    /// </param>
    public MatchOutcome Search(ReadOnlySpan<byte> input, Span<Capture> captures)
    {
        Match match;
        try
        {
            match = _regex.Match(string.Create(input.Length, input, Widen));
        }
        catch (RegexMatchTimeoutException)
        {
            return MatchOutcome.GaveUp;
        }

        if (!match.Success)
        {
            return MatchOutcome.NoMatch;
        }

        for (int i = 0; i < captures.Length; i++)
        {
            Group? group = i <= GroupCount ? match.Groups[i] : null;
            captures[i] = group is { Success: true } ? new Capture(group.Index, group.Length) : Capture.Unmatched;
        }

        if (!captures.IsEmpty && match.Groups[PerlTranslator.KeepGroup] is { Success: true } kept)
        {
            captures[0] = new Capture(kept.Index, Math.Max(0, captures[0].End - kept.Index));
        }

        return MatchOutcome.Matched;
    }

    private static void Widen(Span<char> wide, ReadOnlySpan<byte> input)
    {
        for (int i = 0; i < input.Length; i++)
        {
            wide[i] = PerlCharacters.Widen(input[i]);
        }
    }
}
