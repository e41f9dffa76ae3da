using Tandem.Modules.TextOps;
using Tandem.Script.Binding;

namespace Tandem.Modules.AvpOps;

/// <summary>Rewrites AVPs that hold text.</summary>
[Module("avpops")]
internal static class SubstitutionFunctions
{
    private const int BadExpression = -3;

    /// <summary>
    /// Rewrites by <c>/pattern/replacement/flags</c> the newest value that matches. <c>avps</c> is
    /// <c>source/destination/flags</c>; without a destination the result replaces that value. Flag <c>g</c> takes every
    /// value that matches, and <c>d</c> deletes those that were taken.
    /// </summary>
    [Function("avp_subst")]
    public static bool Substitute(Run run, [Literal] AvpPair avps, [Literal] AvpSubstitution expression)
    {
        bool deletes = avps.Destination is null || avps.Flags.HasFlag(Letters.Delete);
        bool isRewritten = false;
        foreach (AvpEntry entry in avps.Source.Select(run, isAll: true))
        {
            if (!entry.Value.IsText || !expression.Sed.TryApply(run, entry.Value.Text, out Text result))
            {
                continue;
            }

            if (!avps.Store(run, entry, result))
            {
                return false;
            }

            if (deletes)
            {
                run.Avps.Remove(entry);
            }

            isRewritten = true;
            if (!avps.Flags.HasFlag(Letters.All))
            {
                break;
            }
        }

        return isRewritten;
    }

    /// <summary>As <c>avp_subst</c>, with variables filled in first. Gives -3 for an invalid expression.</summary>
    [Function("avp_subst_pv")]
    public static int ExpandAndSubstitute(Run run, [Literal] AvpPair avps, Text expression)
    {
        if (!AvpSubstitution.Parse(expression, run.Scope).TryGet(out AvpSubstitution parsed, out Refusal? refusal))
        {
            return run.Fail(refusal.Message, BadExpression);
        }

        return Substitute(run, avps, parsed) ? 1 : -1;
    }
}

/// <summary>A substitution whose flags may be capitals, as this module's manual has it.</summary>
internal readonly record struct AvpSubstitution(SedExpression Sed) : IArgument<AvpSubstitution>
{
    public static Parsed<AvpSubstitution> Parse(Text text, Scope scope)
    {
        int flags = text.IsEmpty ? 0 : text.Span.LastIndexOf(text.Span[0]) + 1;
        if (text.Span[flags..].ContainsAny((byte)'G', (byte)'I'))
        {
            byte[] lowered = [.. text.Span[flags..].ToArray().Select(AsciiText.ToLower)];
            text = new Text([.. text.Span[..flags], .. lowered], text.Origin);
        }

        return SedExpression.Parse(text, scope).TryGet(out SedExpression? sed, out Refusal? refusal)
            ? new AvpSubstitution(sed)
            : refusal;
    }
}
