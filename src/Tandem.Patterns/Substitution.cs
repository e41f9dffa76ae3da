using System.Buffers;
using System.Collections.Immutable;
using System.Diagnostics.CodeAnalysis;
using Tandem.Patterns.Syntax;

namespace Tandem.Patterns;

/// <summary>Kamailio's <c>/pattern/replacement/flags</c>, as <c>subst</c> and <c>{re.subst}</c> take it.</summary>
internal sealed class Substitution
{
    /// <summary>What <see cref="Apply"/> returns in the case of <see cref="SubstitutionMatches.Failed"/>.</summary>
    public const int Failed = -1;

    private Substitution(Pattern pattern, ImmutableArray<ReplacementPart> parts, bool isGlobal)
    {
        Pattern = pattern;
        Parts = parts;
        IsGlobal = isGlobal;
        HasVariables = parts.Any(part => part.Kind == ReplacementKind.Format);
    }

    public Pattern Pattern { get; }

    public ImmutableArray<ReplacementPart> Parts { get; }

    public bool IsGlobal { get; }

    /// <summary>Whether a part is a <see cref="ReplacementKind.Format"/>, which only the caller can expand.</summary>
    public bool HasVariables { get; }

    /// <param name="error">The offset in <paramref name="text"/>, from 0, and the cause.</param>
    public static bool TryParse(
        ReadOnlySpan<byte> text,
        [NotNullWhen(true)] out Substitution? substitution,
        [NotNullWhen(false)] out string? error)
    {
        substitution = null;
        try
        {
            int patternEnd = FindPatternEnd(text);
            var replacement = new ReplacementParser(text, patternEnd + 1, delimiter: text[0]);
            ImmutableArray<ReplacementPart> parts = replacement.Parse(out int end);
            (PatternOptions options, bool isGlobal) = ParseFlags(text, end);
            if (!Pattern.TryCompile(text[1..patternEnd], 1, options, out Pattern? pattern, out error))
            {
                return false;
            }

            substitution = new Substitution(pattern, parts, isGlobal);
            return true;
        }
        catch (PatternException fault)
        {
            error = PatternException.Describe(fault.Offset, fault.Message);
            return false;
        }
    }

    /// <summary>The matches to replace, in order: the first, or all of them under <c>g</c>.</summary>
    public SubstitutionMatches Matches(ReadOnlySpan<byte> input) => new(Pattern, input, IsGlobal);

    /// <summary>Writes the whole input, with its matches replaced. The replacement must hold no variables.</summary>
    /// <param name="requestUri">The text for <c>\u</c>.</param>
    /// <returns>The number of replacements, or <see cref="Failed"/> with the input written unchanged.</returns>
    public int Apply(ReadOnlySpan<byte> input, IBufferWriter<byte> output, ReadOnlySpan<byte> requestUri = default)
    {
        if (HasVariables)
        {
            throw new InvalidOperationException("The replacement has variables: expand its parts for each match.");
        }

        int count = 0;
        int copied = 0;
        SubstitutionMatches matches = Matches(input);
        while (matches.MoveNext())
        {
            SubstitutionMatch match = matches.Current;
            output.Write(input[copied..match[0].Start]);
            foreach (ReplacementPart part in Parts)
            {
                output.Write(part.Kind switch
                {
                    ReplacementKind.Group => match[part.Group].Slice(input),
                    ReplacementKind.RequestUri => requestUri,
                    _ => part.Text.Span,
                });
            }

            copied = match[0].End;
            count++;
        }

        output.Write(input[copied..]);
        return matches.Failed ? Failed : count;
    }

    private static int FindPatternEnd(ReadOnlySpan<byte> text)
    {
        if (text.IsEmpty || text[0] == '\\')
        {
            throw new PatternException(0, "expected /pattern/replacement/flags");
        }

        // As in Kamailio, any backslash hides the delimiter after it, and stays in the pattern.
        for (int i = 1; i < text.Length; i++)
        {
            if (text[i] == text[0] && text[i - 1] != '\\')
            {
                return i;
            }
        }

        throw new PatternException(text.Length, $"the pattern lacks its closing '{(char)text[0]}'");
    }

    private static (PatternOptions Options, bool IsGlobal) ParseFlags(ReadOnlySpan<byte> text, int start)
    {
        ReadOnlySpan<byte> flags = text[start..];
        int unknown = flags.IndexOfAnyExcept("isg"u8);
        if (unknown >= 0)
        {
            throw new PatternException(start + unknown, "unknown flag; the flags are i, s and g");
        }

        PatternOptions options = flags.Contains((byte)'s') ? PatternOptions.None : PatternOptions.Newline;
        if (flags.Contains((byte)'i'))
        {
            options |= PatternOptions.IgnoreCase;
        }

        return (options, flags.Contains((byte)'g'));
    }
}
