using System.Text;
using Tandem.Patterns;

namespace Tandem.Benchmarks;

/// <summary>Finds matches and their groups as <c>subst_body</c> does.</summary>
internal static class TandemEngine
{
    public static Measurement Measure(PatternCase each, int length)
    {
        byte[] text = Encoding.ASCII.GetBytes(each.Pattern);
        if (!Pattern.TryCompile(text, PatternOptions.Newline, out Pattern? pattern, out string? error))
        {
            throw new InvalidOperationException($"{each.Pattern}: {error}");
        }

        byte[] body = each.Body(length);
        return Measurement.Of(() => Search(pattern, body, each.IsGlobal));
    }

    private static Findings Search(Pattern pattern, byte[] body, bool isGlobal)
    {
        Findings findings = default;
        var matches = new SubstitutionMatches(pattern, body, isGlobal);
        while (matches.MoveNext())
        {
            findings = findings.And(matches.Current[0].Length);
        }

        return matches.Failed ? Findings.GaveUp : findings;
    }
}
