using System.Buffers;
using Tandem.Patterns.Matching;
using Tandem.Patterns.Syntax;
using static Tandem.Patterns.Tests.Examples;

namespace Tandem.Patterns.Tests;

public sealed class CostTests
{
    public static TheoryData<string, string> Excesses => new()
    {
        { new string('a', PatternLimits.Length + 1), "longer than 32768 bytes" },
        { new string('(', 30_000), "nested more than 100 deep" },
        { "a" + new string('*', 30_000), "nested more than 100 deep" },
        { "a{32768}", "the count is above 32767" },
        { "a{99999999999999999999}", "the count is above 32767" },
        { "a{1000}{1000}", "at offset 7: the pattern is too large" },
        { "a{0}{30000}{30000}{30000}", "too large" },
        { "(){30000}{30000}", "too large" },
        { string.Concat(Enumerable.Repeat("(a)", 1000)), "too large" },
    };

    [Theory]
    [MemberData(nameof(Excesses), DisableDiscoveryEnumeration = true)]
    public void A_pattern_beyond_a_limit_is_refused(string pattern, string cause)
    {
        Assert.False(Pattern.TryCompile(Bytes(pattern), PatternOptions.None, out _, out string? error));
        Assert.Contains(cause, error);
    }

    [Fact]
    public void A_pattern_at_the_limits_works()
    {
        string nested = new string('(', PatternLimits.Nesting) + "a" + new string(')', PatternLimits.Nesting);
        Assert.All(Captures(Compile(nested), "ba", PatternLimits.Nesting + 1)!, c => Assert.Equal(new(1, 1), c));
        Assert.True(Compile("^a{32767}$").IsMatch(Bytes(new string('a', 32767))));
    }

    // At this size an exponential or cubic search would never end.
    [Theory]
    [InlineData("(a+)+$")]
    [InlineData("(a*)*$x")]
    [InlineData("^(a|aa)+$")]
    [InlineData("(a|a)*[bc]")]
    [InlineData("(.*)(.*)(.*)(.*)[bc]")]
    public void A_pathological_pattern_fails_in_linear_time(string text)
    {
        string input = new string('a', 100_000) + "!";
        Assert.False(Compile(text).IsMatch(Bytes(input)));
        Assert.Null(Captures(Compile(text), input, 5));
    }

    [Fact]
    public void A_pathological_pattern_still_captures() => Assert.Equal(
        [new(0, 100_001), new(99_999, 1), new(100_000, 1)],
        Captures(Compile("(a|aa)+(b|c)"), new string('a', 100_000) + "c!", 3));

    [Fact]
    public void A_search_with_back_references_gives_up_when_its_steps_are_spent()
    {
        Pattern pattern = Compile(@"^(a+)+\1$");
        Assert.Equal(MatchOutcome.GaveUp, pattern.Search(Bytes(new string('a', 100) + "!"), 0, []));
        Assert.Equal(MatchOutcome.Matched, pattern.Search("aaaa"u8, 0, []));
    }

    [Fact]
    public void An_empty_loop_beside_a_back_reference_ends() =>
        Assert.Equal([new(0, 4)], Captures(Compile(@"(x)(a*)*\1"), "xaax", 1));

    [Fact]
    public void The_lockstep_matcher_captures_what_backtracking_does()
    {
        var generator = new PatternGenerator(seed: 5060);
        int matches = 0;
        for (int round = 0; round < 3000; round++)
        {
            string text = generator.Pick("", "^", @"\b") + generator.Extended(2) + generator.Pick("", "$", @"\>");
            var parser = new PatternParser(Bytes(text), PatternOptions.Newline);
            Node root = parser.Parse();
            Automaton automaton = new Compiler(parser.GroupCount, ignoreCase: false).Compile(root);
            foreach (string input in generator.Inputs(8, "a", "a", "b", "c", "-", "\n"))
            {
                matches += BothFind(automaton, new Subject(Bytes(input)), 2 * (parser.GroupCount + 1)) ? 1 : 0;
            }
        }

        Assert.True(matches > 1000);
    }

    [Theory]
    [InlineData("/^sip:([0-9]+)@(.*)$/\\2/")]
    [InlineData("/(a*)*@/x/g")]
    [InlineData(@"/(a)\1/x/g")]
    [InlineData("/EXAMPLE/x/ig")]
    public void Matching_allocates_nothing(string text)
    {
        Assert.True(Substitution.TryParse(Bytes(text), out Substitution? substitution, out _));
        var output = new ArrayBufferWriter<byte>(256);
        ReadOnlySpan<byte> input = "sip:4930@aa.example.test"u8;
        long allocated = 0;
        for (int round = 0; round < 2; round++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            bool found = substitution.Pattern.IsMatch(input) && substitution.Apply(input, output) == 1;
            allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            Assert.True(found);
        }

        Assert.Equal(0, allocated);
    }

    [Fact]
    public void A_dial_plan_rule_takes_little_memory_even_to_compile()
    {
        ReadOnlySpan<byte> rule = @"^\+?(4930)([0-9]{4,8})$"u8;
        Assert.True(Pattern.TryCompile(rule, PatternOptions.None, out _, out _));
        long before = GC.GetAllocatedBytesForCurrentThread();
        Assert.True(Pattern.TryCompile(rule, PatternOptions.None, out _, out _));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 1, 6000);
    }

    [Theory]
    [InlineData(1000, false)]
    [InlineData(30_000, true)]
    public void Only_a_pattern_far_larger_than_its_text_is_given_up_and_compiled_again(int count, bool isGivenUp)
    {
        Pattern pattern = Compile($"^(a{{{count}}})b$");
        byte[] input = Bytes(new string('a', count) + "b");
        Assert.True(pattern.IsMatch(input));

        GC.Collect();
        long before = GC.GetAllocatedBytesForCurrentThread();
        bool found = pattern.IsMatch(input) && !pattern.IsMatch(input.AsSpan(1));
        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;

        Assert.True(found);
        Assert.Equal(isGivenUp, allocated > count);
    }

    private static bool BothFind(Automaton automaton, Subject subject, int slotCount)
    {
        int start = automaton.Prefilter.NextCandidate(subject.Text, 0);
        if (start < 0 || automaton.HasEmptyLoop)
        {
            return false;
        }

        int[] expected = new int[slotCount];
        int[] actual = new int[slotCount];
        MatchOutcome outcome = new Backtracker().Search(automaton, subject, start, expected, long.MaxValue);
        bool found = outcome == MatchOutcome.Matched;
        Assert.Equal(found, new LockstepMatcher().Search(automaton, subject, start, []));
        Assert.Equal(found, new LockstepMatcher().Search(automaton, subject, start, actual));
        if (found)
        {
            Assert.Equal(expected, actual);
        }

        return found;
    }
}
