using static Tandem.Patterns.Tests.Examples;

namespace Tandem.Patterns.Tests;

public sealed class PatternTests
{
    [Theory]
    [InlineData("a|ab", "ab", "ab")]
    [InlineData("^(0|00|0049)", "004930123", "0049")]
    [InlineData("3|30|301", "004930123", "301")]
    [InlineData("bcd|ab", "abcd", "ab")]
    [InlineData("a?(ab)?", "ab", "ab")]
    [InlineData("x*", "abc", "")]
    [InlineData("", "abc", "")]
    public void The_leftmost_match_wins_and_then_the_longest(string pattern, string input, string expected) =>
        Assert.Equal(expected, Find(pattern, input));

    [Theory]
    [InlineData("^(.*)(0.*)", "004930123", "00493,0123")]
    [InlineData("^sip:([^@]*)@(.*)$", "sip:bob@example.test", "bob,example.test")]
    [InlineData("(a)|(b)", "b", "-,b")]
    [InlineData("(a|b)*", "ab", "b")]
    [InlineData("(a*)*", "aa", "aa")]
    [InlineData("(a*)+", "b", "")]
    [InlineData("(|a)(a*)", "aa", "a,a")]
    [InlineData("(a+){0,2}", "aaa", "a")]
    [InlineData(@"(a|b)\1", "abb", "b")]
    public void Groups_capture_their_last_round(string text, string input, string expected)
    {
        Pattern pattern = Compile(text);
        IEnumerable<string> groups = Captures(pattern, input, pattern.GroupCount + 1)!
            .Skip(1)
            .Select(group => group.IsMatched ? input[group.Start..group.End] : "-");
        Assert.Equal(expected, string.Join(',', groups));
    }

    [Fact]
    public void Captures_beyond_the_groups_are_marked_unmatched() =>
        Assert.Equal([new(1, 2), new(2, 1), Capture.Unmatched], Captures(Compile("b(c)"), "abc", 3));

    [Fact]
    public void There_may_be_fewer_captures_than_groups() =>
        Assert.Equal([new(0, 4)], Captures(Compile(@"(a)(b)\2\1"), "abba", 1));

    [Theory]
    [InlineData("a", 1, 2)]
    [InlineData("^a", 1, -1)]
    [InlineData(@"\<.", 1, -1)]
    [InlineData("$", 3, 3)]
    [InlineData("$", 4, -1)]
    public void A_search_from_an_offset_still_sees_the_whole_input(string pattern, int start, int expected)
    {
        Span<Capture> captures = stackalloc Capture[1];
        Assert.Equal(expected, Compile(pattern).Match("aba"u8, start, captures) ? captures[0].Start : -1);
    }

    [Theory]
    [InlineData("^two", null, "two")]
    [InlineData("one$", null, "one")]
    [InlineData("e.t", "e\nt", null)]
    [InlineData("[^x]+", "one\ntwo", "one")]
    [InlineData(".^two", null, null)]
    public void Line_ends_are_special_only_on_request(string pattern, string? plain, string? byLine)
    {
        Assert.Equal(plain, Find(pattern, "one\ntwo"));
        Assert.Equal(byLine, Find(pattern, "one\ntwo", PatternOptions.Newline));
    }

    [Fact]
    public void A_dot_takes_the_CR_of_a_line() =>
        Assert.Equal("To: b\r", Find("^To:.*$", "From: a\r\nTo: b\r\n", PatternOptions.Newline));

    [Fact]
    public void Any_byte_is_text() => Assert.Equal("a\0\u00ff", Find("a.\u00ff", "xa\0\u00ff"));

    [Fact]
    public void Only_ASCII_letters_have_case()
    {
        Assert.Equal("CAF\u00e9", Find("caf\u00e9", "CAF\u00c9 CAF\u00e9", PatternOptions.IgnoreCase));
        Assert.Null(Find("a@", "a`", PatternOptions.IgnoreCase));
    }

    [Fact]
    public void A_text_is_found_without_case_at_every_offset()
    {
        Pattern pattern = Compile("User-Agent", PatternOptions.IgnoreCase);
        for (int offset = 0; offset < 70; offset++)
        {
            string input = new string('u', offset) + "uSER-aGENT" + new string('t', offset % 19);
            Assert.Equal([new(offset, 10)], Captures(pattern, input, 1));
        }
    }

    [Fact]
    public void A_long_text_must_match_to_its_end()
    {
        string text = new('a', 100);
        Assert.Null(Find(text + "b", text + "c"));
        Assert.Equal(text + "b", Find(text + "b", "a" + text + "b"));
    }

    [Theory]
    [InlineData(@"\(ab\)\{2\}", "abab", "abab")]
    [InlineData("(a|b)+", "(a|b)+", "(a|b)+")]
    [InlineData("*a^$b", "*a^$b", "*a^$b")]
    [InlineData(@"x\|a\+", "aa", "aa")]
    public void The_basic_syntax_spells_operators_with_a_backslash(string pattern, string input, string expected) =>
        Assert.Equal(expected, Find(pattern, input, PatternOptions.Basic));

    [Theory]
    [InlineData("ab(c", "at offset 2: '(' is never closed")]
    [InlineData("a[bc", "at offset 1: '[' is never closed")]
    [InlineData("^+49", "at offset 1: there is nothing to repeat")]
    [InlineData("a[9-0]", "at offset 2: the range ends before it starts")]
    [InlineData("[[:word:]]", "at offset 1: unknown character class")]
    [InlineData("a{3,2}", "at offset 1: the interval ends before it starts")]
    [InlineData("a{x}", "at offset 1: an interval must be {n}, {n,}, {,m} or {n,m}")]
    [InlineData(@"(a)\2", @"at offset 3: '\2' names no group that ends before it")]
    [InlineData(@"a\", "at offset 1: the pattern ends in a backslash")]
    public void An_error_names_the_place_and_the_cause(string pattern, string expected)
    {
        Assert.False(Pattern.TryCompile(Bytes(pattern), PatternOptions.None, out _, out string? error));
        Assert.Equal(expected, error);
    }

    [Fact]
    public void Threads_may_share_a_pattern()
    {
        Pattern pattern = Compile("^(x*)*-([0-9]+)$");
        Parallel.For(0, 2000, i =>
        {
            string input = $"{new string('x', i % 50)}-{i}";
            Assert.Equal($"{i}", Text(Captures(pattern, input, 3)![2].Slice(Bytes(input))));
        });
    }

    private static string? Find(string pattern, string input, PatternOptions options = PatternOptions.None) =>
        Captures(Compile(pattern, options), input, 1) is [Capture whole] ? input[whole.Start..whole.End] : null;
}
