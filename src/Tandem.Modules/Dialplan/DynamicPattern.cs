using Tandem.Data;
using Tandem.Patterns;
using Tandem.Script.Binding;
using Tandem.Script.Variables;

namespace Tandem.Modules.Dialplan;

/// <summary>
/// A pattern with variables in it. One written <c>$(avp(name)[+])</c> stands for each of its values in turn.
/// </summary>
/// <param name="head">All of it, or what stands before that AVP.</param>
internal sealed class DynamicPattern(Text source, PerlPatternCache cache, Format head, (AvpName, Format)? rest)
    : RulePattern(source)
{
    /// <summary>Null if the text has no variable.</summary>
    /// <exception cref="RowException">It names one that does not exist.</exception>
    public static DynamicPattern? Parse(Text source, Scope scope, PerlPatternCache cache)
    {
        T Take<T>(Parsed<T> parsed) => parsed.TryGet(out T? value, out Refusal? refusal)
            ? value
            : throw new RowException($"the pattern `{source}` is broken: {refusal.Message}");

        int end = source.Span.IndexOf(")[+])"u8);
        int start = end < 0 ? -1 : source.Span[..end].LastIndexOf("$(avp("u8);
        if (start < 0)
        {
            Format whole = Take(Format.Parse(source, scope));
            return whole.Parts.Any(part => part is Variable) ? new DynamicPattern(source, cache, whole, null) : null;
        }

        AvpName avp = Take(AvpName.Parse(source[(start + "$(avp(".Length)..end], scope));
        Format tail = Take(Format.Parse(source[(end + ")[+])".Length)..], scope));
        return new DynamicPattern(source, cache, Take(Format.Parse(source[..start], scope)), (avp, tail));
    }

    public override MatchOutcome Search(Run? run, Text input, Span<Capture> groups)
    {
        if (run is null)
        {
            return MatchOutcome.NoMatch;
        }

        Text before = head.Evaluate(run).Text;
        if (rest is not var (avp, tail))
        {
            return Search(run, before, input, groups);
        }

        Text after = tail.Evaluate(run).Text;
        foreach (AvpEntry entry in run.Avps.Find(avp))
        {
            Text text = run.Arena.NewText().Append(before).AppendValue(entry.Value).Append(after).Finish();
            if (Search(run, text, input, groups) is not MatchOutcome.NoMatch and var outcome)
            {
                return outcome;
            }
        }

        return MatchOutcome.NoMatch;
    }

    private MatchOutcome Search(Run run, Text text, Text input, Span<Capture> groups)
    {
        if (cache.TryGet(text.Span, out PerlPattern? pattern, out string? error))
        {
            return Search(pattern, input, groups);
        }

        run.Error($"the pattern `{Source}` has become `{text}`, which is broken: {error}");
        return MatchOutcome.NoMatch;
    }
}
