using System.Text;

namespace Tandem.Patterns.Tests;

public sealed class PerlPatternTests
{
    [Theory]
    [InlineData(@"^sip:\d{3}@", "sip:201@a", "sip:2011@a")]
    [InlineData(@"(?i)^sip:VIP(?!9)", "sip:vip1", "sip:vip9")]
    [InlineData(@"^(?i:a)b", "Ab", "AB")]
    [InlineData(@"^[[:digit:]+]+@", "+1@", "d]@")]
    [InlineData(@"^[[:^alpha:]]$", "1", "a")]
    [InlineData(@"(?i)^[^a]", "b", "A")]
    [InlineData(@"^[]a-]+$", "]-a", "b")]
    [InlineData(@"^[a-c-[b]]$", "b]", "a")]
    [InlineData(@"^[\w.\Q]^\E]+$", "a_.]^", "a-")]
    [InlineData(@"^\d++\d?@", "12@", "@")]
    [InlineData(@"^(?:a|ab)++c", "aac", "abc")]
    [InlineData(@"^\Q1.(\E+$", "1.((", "1x(")]
    [InlineData(@"^a\_\@\/b", "a_@/b", "a@/b")]
    [InlineData(@"^(?P<n>a)(b)\2(?P=n)\k{n}\g{-1}\g1$", "abbaaba", "abaaaba")]
    [InlineData(@"^(?|(a)|(b))(c)\1\2", "bcbc", "bcac")]
    [InlineData(@"^(\+)?(?(1)1|0)", "+1", "+0")]
    [InlineData(@"^a{,2}b{x}$", "aab{x}", "aaab{x}")]
    [InlineData("(?x) ^ a \\  b # (c\n $", "a b", "ab")]
    [InlineData(@"^a(?#note)\K\h\N\R", "a b\r\n", "a \n\n")]
    [InlineData(@"^\x31\x{32}\063\cA\p{Lu}\pN", "123\u0001A1", "123\u0001a1")]
    [InlineData(@"(?<=@)\bx\z", "a@x", "a@x\n")]
    [InlineData(@"^\W\W$", "é", "e-")]
    [InlineData(@"(?i)^é[\x80-\xff]{2}$", "éé", "Éé")]
    public void A_pattern_means_what_it_does_in_PCRE(string pattern, string matching, string other)
    {
        Assert.Equal(MatchOutcome.Matched, Search(pattern, matching));
        Assert.Equal(MatchOutcome.NoMatch, Search(pattern, other));
    }

    [Theory]
    [InlineData("^sip:(ann", "at offset 5: '(' is never closed")]
    [InlineData("a)", "at offset 1: ')' closes nothing")]
    [InlineData("a[b", "at offset 1: '[' is never closed")]
    [InlineData("*a", "at offset 0: '*' has nothing to repeat")]
    [InlineData("[z-a]", "at offset 4: a range ends before it starts")]
    [InlineData("[[:digits:]]", "at offset 11: there is no class [:digits:]")]
    [InlineData("(a)(?1)", "at offset 3: `(?1` is not supported")]
    [InlineData("(*UTF8)a", "at offset 0: `(*` is not supported")]
    [InlineData(@"a\", "at offset 2: the pattern ends too early")]
    [InlineData(@"(){99999999,}\1", "at offset 2: '{99999999,}' makes the pattern too large")]
    [InlineData(@"((){9999}x*){9999}\1", "at offset 12: '{9999}' makes the pattern too large")]
    [InlineData("a{99999999999999999999}", "at offset 1: '{99999999999999999999}' makes the pattern too large")]
    [InlineData(@"(a)\2", "Reference to undefined group number 2")]
    public void A_fault_is_named(string pattern, string expected)
    {
        Assert.False(PerlPattern.TryCompile(Encoding.UTF8.GetBytes(pattern), out _, out string? error));
        Assert.Equal(expected, error);
    }

    [Fact]
    public void A_search_that_would_not_end_gives_up() =>
        Assert.Equal(MatchOutcome.GaveUp, Search(@"^(\w+\d?)+\1$", new string('1', 500) + "!"));

    [Fact]
    public void Any_text_compiles_or_is_refused_with_a_reason()
    {
        var random = new Random(1);
        for (int i = 0; i < 5000; i++)
        {
            byte[] text = random.GetItems(@"a1\\((()))[]{},?*+|^-:<>'=#PQEgkxpc"u8, random.Next(1, 9));

            bool compiles = PerlPattern.TryCompile(text, out PerlPattern? pattern, out string? error);

            Assert.True(compiles ? pattern!.Search(text) != MatchOutcome.GaveUp : error is [_, ..]);
        }
    }

    private static MatchOutcome Search(string pattern, string input)
    {
        byte[] text = Encoding.UTF8.GetBytes(pattern);
        Assert.True(PerlPattern.TryCompile(text, out PerlPattern? compiled, out string? error), error);
        return compiled.Search(Encoding.UTF8.GetBytes(input));
    }
}
