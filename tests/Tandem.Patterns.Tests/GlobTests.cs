using static Tandem.Patterns.Tests.Examples;

namespace Tandem.Patterns.Tests;

public sealed class GlobTests
{
    [Theory]
    [InlineData("sip:*@example.test", "sip:a/b@example.test", true)]
    [InlineData("49??", "4930", true)]
    [InlineData("49??", "49301", false)]
    [InlineData("[!0]*", "049", false)]
    [InlineData("[[:digit:]+]*", "+49", true)]
    [InlineData(@"\*21", "*21", true)]
    [InlineData(@"\*21", "121", false)]
    [InlineData("[abc", "[abc", true)]
    [InlineData("[[.a.]]", "a", true)]
    [InlineData("[[.[ab]", ".", false)]
    [InlineData("*", "", true)]
    [InlineData("", "a", false)]
    public void A_glob_must_match_the_whole_input(string glob, string input, bool expected) =>
        Assert.Equal(expected, Glob.IsMatch(Bytes(glob), Bytes(input)));

    [Fact]
    public void Case_is_ignored_only_on_request()
    {
        Assert.False(Glob.IsMatch("[a-c]ob"u8, "BOB"u8));
        Assert.True(Glob.IsMatch("[a-c]ob"u8, "BOB"u8, ignoreCase: true));
    }

    [Fact]
    public void Many_stars_do_not_multiply_the_work() =>
        Assert.False(Glob.IsMatch(Bytes(string.Concat(Enumerable.Repeat("*a", 50)) + "*b"), Bytes(new('a', 100_000))));
}
