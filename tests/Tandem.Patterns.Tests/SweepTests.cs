using Tandem.Patterns.Matching;
using Tandem.Patterns.Syntax;
using static Tandem.Patterns.Tests.Examples;

namespace Tandem.Patterns.Tests;

public sealed class SweepTests
{
    // Every search reads to the end before it settles for one byte. At this size a quadratic sweep would never end.
    [Theory]
    [InlineData("a.*b|a")]
    [InlineData("(a*)*b|a")]
    [InlineData("(a|aa)+b|a")]
    public void A_global_substitution_does_not_read_the_rest_again_for_each_match(string pattern) =>
        Assert.Equal((500_000, false), Count(Compile(pattern), new string('a', 500_000)));

    [Fact]
    public void A_long_match_is_still_found_after_many_searches_in_vain() =>
        Assert.Equal((50_001, false), Count(Compile("a[ab]*c|a"), $"{new string('a', 50_000)}-aaabc"));

    [Fact]
    public void Back_references_share_their_steps_among_all_matches()
    {
        Assert.Equal((0, true), Count(Compile(@"(a)[a-z]*\1b|a"), new string('a', 60_000)));
        Assert.Equal((250_000, false), Count(Compile(@"(a)\1"), new string('a', 500_000)));
    }

    [Fact]
    public void A_sweep_that_has_no_room_for_its_dead_ends_fails_before_its_first_match()
    {
        Assert.Equal((0, true), Count(Compile("a.*b|a|c{2000}"), new string('a', 60_000)));
        Assert.Equal((60_000, false), Count(Compile("a|c{2000}"), new string('a', 60_000)));
    }

    [Fact]
    public void Dead_ends_change_no_match_and_no_group()
    {
        var generator = new PatternGenerator(seed: 3261);
        int matches = 0;
        for (int round = 0; round < 3000; round++)
        {
            string text = generator.Pick("", "^", @"\<") + generator.Extended(2) + generator.Pick("", "$", @"\b");
            var parser = new PatternParser(Bytes(text), PatternOptions.Newline);
            Node root = parser.Parse();
            Automaton automaton = new Compiler(parser.GroupCount, ignoreCase: false).Compile(root);
            foreach (string input in generator.Inputs(24, "a", "a", "b", "c", "-", "\n"))
            {
                matches += CompareSweeps(automaton, Bytes(input), 2 * (parser.GroupCount + 1));
            }
        }

        Assert.True(matches > 10_000);
    }

    private static (int Matches, bool Failed) Count(Pattern pattern, string input)
    {
        var matches = new SubstitutionMatches(pattern, Bytes(input), isGlobal: true);
        int count = 0;
        while (matches.MoveNext())
        {
            count++;
        }

        return (count, matches.Failed);
    }

    private static int CompareSweeps(Automaton automaton, ReadOnlySpan<byte> rest, int slotCount)
    {
        var matcher = new LockstepMatcher();
        var deadEnds = new DeadEnds(automaton, rest.Length);
        int[] expected = new int[slotCount];
        int[] actual = new int[slotCount];
        int matches = 0;
        while (automaton.Prefilter.NextCandidate(rest, 0) is >= 0 and var start)
        {
            bool isFound = matcher.Search(automaton, new Subject(rest), start, expected);
            Assert.Equal(isFound, matcher.Search(automaton, new Subject(rest), start, actual, deadEnds));
            if (!isFound || expected[0] == expected[1])
            {
                break;
            }

            Assert.Equal(expected, actual);
            rest = rest[expected[1]..];
            matches++;
        }

        return matches;
    }
}
