using System.Buffers;
using System.Text.RegularExpressions;
using Tandem.Patterns;
using Capture = Tandem.Patterns.Capture;

namespace Tandem.Fuzz.Targets;

/// <summary>
/// A first line that is tried as a POSIX pattern, a Perl pattern, a glob and a substitution, on the lines after it.
/// </summary>
internal sealed partial class PatternTarget : Target
{
    private const string Subject = "sip:+15550100@example.test;a=b\r\naab";

    private static readonly PatternOptions[] Syntaxes =
        [PatternOptions.None, PatternOptions.Basic | PatternOptions.IgnoreCase | PatternOptions.Newline];

    private readonly ArrayBufferWriter<byte> _output = new();

    public override string Words =>
        @"\( \) \{ \} \| {2} {1,3} {,9} {32767} (a|b)* \1 \2 \b \< \> \w [[:alpha:]] [^a-z] [[.a.]] [[=a=]] [! /\1/gis "
        + @"\u $ru (?: (?i) (?x) (?= (?<! (?<n> (?P<n> (?P=n) (?> (?# (?(1) \k<n> \g{-1} \Q \E \x{41} \p{L} \cA \R \h "
        + @"\K \z *+ +? 99999999999";

    public override IEnumerable<string> Seeds() =>
        from text in Corpus.Configs.Concat(Corpus.Files(".allow", ".deny"))
        from quoted in QuotedPattern().Matches(text)
        select $"{quoted.Groups["text"].Value}\n{Subject}";

    public override void Run(byte[] input)
    {
        (byte[] text, byte[] subject) = Cut(input, '\n');
        foreach (PatternOptions options in Syntaxes)
        {
            if (Pattern.TryCompile(text, options, out Pattern? pattern, out _))
            {
                Search(pattern, subject);
            }
        }

        if (PerlPattern.TryCompile(text, out PerlPattern? perl, out _))
        {
            perl.Search(subject);
        }

        Glob.IsMatch(text, subject, ignoreCase: subject.Length % 2 == 0);
        if (Substitution.TryParse(text, out Substitution? substitution, out _) && !substitution.HasVariables)
        {
            _output.ResetWrittenCount();
            int count = substitution.Apply(subject, _output, "sip:a"u8);
            Require(count > 0 || _output.WrittenSpan.SequenceEqual(subject));
        }
    }

    private static void Search(Pattern pattern, byte[] subject)
    {
        var groups = new Capture[10];
        MatchOutcome withGroups = pattern.Search(subject, 0, groups);
        MatchOutcome without = pattern.Search(subject, 0, []);
        Require(withGroups == without || withGroups == MatchOutcome.GaveUp || without == MatchOutcome.GaveUp);
        if (withGroups == MatchOutcome.Matched)
        {
            Capture whole = groups[0];
            Require(whole.IsMatched && whole.End <= subject.Length);
            Require(groups.Where(group => group.IsMatched)
                .All(group => group.Length >= 0 && group.Start >= whole.Start && group.End <= whole.End));
        }
    }

    [GeneratedRegex("""(?m)(^|=~|(subst|search|_re|match)\w*\([^"'\n]*) *(?<quote>["'])(?<text>.+?)\k<quote>""")]
    private static partial Regex QuotedPattern();
}
