using System.Text;
using Tandem.Patterns.Perl;

namespace Tandem.Patterns.Tests;

public sealed class PerlPrefixTests
{
    private static readonly string[] Pieces =
    [
        "^", "^", "1", "1", "2", @"\+", "(", "(?:", ")", ")", "|", "?", "*", "+", "{2}", "{0,1}", "{,1}", "{", "[12]",
        "[1-2]", "[^1]", "[]1]", "[|(]", ".", @"\d", "$", @"\1", @"\x31", @"\Q|\E", @"\E",
        "(?i)", "(?!1)", @"\b", @"\K",
    ];

    [Theory]
    [InlineData(@"^0049\d+", "0049")]
    [InlineData(@"^(\+|00)49(.*)$", "+49 0049")]
    [InlineData(@"^\+?1[2-4]", "+12 +13 +14 12 13 14")]
    [InlineData(@"^112$|(^110$)", "110 112")]
    [InlineData(@"^12*3", "12 13")]
    [InlineData(@"^12{2}3", "12")]
    [InlineData(@"^12{0,2}3", "1")]
    [InlineData(@"^1|2", "")]
    [InlineData(@"^?1", "")]
    [InlineData(@"(?i)^a", "")]
    public void A_pattern_gives_the_starts_of_what_it_matches(string pattern, string prefixes) => Assert.Equal(
        prefixes,
        string.Join(' ', PerlPrefixes.Of(Bytes(pattern))
            .Select(Encoding.ASCII.GetString).Order(StringComparer.Ordinal)));

    [Fact]
    public void No_text_that_matches_is_ruled_out()
    {
        var random = new Random(1);
        int narrowed = 0;
        for (int round = 0; round < 20_000; round++)
        {
            string text = "^" + string.Concat(random.GetItems(Pieces, random.Next(1, 7)));
            if (!PerlPattern.TryCompile(Bytes(text), out PerlPattern pattern, out _))
            {
                continue;
            }

            IReadOnlyList<byte[]> prefixes = PerlPrefixes.Of(Bytes(text));
            for (int each = 0; each < 30; each++)
            {
                byte[] input = random.GetItems("1112+3{|"u8, random.Next(5));
                if (!prefixes.Any(prefix => input.AsSpan().StartsWith(prefix)))
                {
                    narrowed++;
                    Assert.True(
                        pattern.Search(input) == MatchOutcome.NoMatch, $"{text} on {Encoding.ASCII.GetString(input)}");
                }
            }
        }

        Assert.True(narrowed > 10_000, $"only {narrowed}");
    }

    private static byte[] Bytes(string text) => Encoding.ASCII.GetBytes(text);
}
