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

    private PerlPattern(Regex regex) => _regex = regex;

    /// <param name="error">The cause, and the offset from 0 where that is known.</param>
    public static bool TryCompile(
        ReadOnlySpan<byte> text, [NotNullWhen(true)] out PerlPattern? pattern, [NotNullWhen(false)] out string? error)
    {
        (pattern, error) = (null, null);
        try
        {
            string translated = new PerlTranslator(text).Translate();
            pattern = new PerlPattern(new Regex(translated, RegexOptions.CultureInvariant, PatternLimits.PerlSearch));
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
        for (int i = 0; i < input.Length; i++)
        {
            wide[i] = PerlCharacters.Widen(input[i]);
        }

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
}
