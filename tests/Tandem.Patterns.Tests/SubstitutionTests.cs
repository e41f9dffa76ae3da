using System.Buffers;
using static Tandem.Patterns.Tests.Examples;

namespace Tandem.Patterns.Tests;

// The rules for escapes, empty matches and anchors are those that Kamailio 5.6.3 shows in {re.subst}.
public sealed class SubstitutionTests
{
    [Theory]
    [InlineData("/0/o/", "004930", "o04930", 1)]
    [InlineData("/0/o/g", "004930", "oo493o", 3)]
    [InlineData("/a/_/gi", "Anna", "_nn_", 2)]
    [InlineData("/x/y/", "abc", "abc", 0)]
    [InlineData("/b//", "abc", "ac", 1)]
    [InlineData("/a.b/-/", "a\nb", "a\nb", 0)]
    [InlineData("/a.b/-/s", "a\nb", "-", 1)]
    public void Flags_choose_what_is_replaced(string text, string input, string expected, int count) =>
        Assert.Equal((expected, count), Apply(text, input));

    [Theory]
    [InlineData(@"/(a)(b)/\2\1\0/", "baabc")]
    [InlineData(@"/(x)?b/[\1\2]/", "a[]c")]
    [InlineData(@"/(b)/\10/", "ab0c")]
    [InlineData(@"/b/\t\r\n\\\q\/&/", "a\t\r\n\\q/&c")]
    [InlineData(@"/b/\$ru$$/", "a$ru$c")]
    [InlineData(@"/b/<\u>/", "a<sip:bob@example.test>c")]
    [InlineData("#b#/#", "a/c")]
    [InlineData("xbx-x", "a-c")]
    [InlineData(@"/b\/?/-/", "a-c")]
    public void A_replacement_holds_groups_and_escapes(string text, string expected) =>
        Assert.Equal((expected, 1), Apply(text, "abc"));

    [Theory]
    [InlineData("/^a/-/g", "aaa", "-aa")]
    [InlineData("/^a/-/g", "a\na\na", "-\n-\n-")]
    [InlineData("/^a/-/gs", "a\na\na", "-\na\na")]
    [InlineData("/^(.*)$/-/g", "aaa", "-")]
    [InlineData("/^[[:space:]a]/-/gs", "\r\ra", "---")]
    [InlineData("/^[[:space:]a]/-/g", "a\r\ra", "-\r\ra")]
    [InlineData(@"/\<./-/g", "ab ab", "-- --")]
    [InlineData(@"/\`./-/g", "ab ab", "-----")]
    public void Each_later_search_sees_only_the_rest(string text, string input, string expected) =>
        Assert.Equal(expected, Apply(text, input).Output);

    [Theory]
    [InlineData("/^/+/", "abc")]
    [InlineData("/x*/-/", "abc")]
    [InlineData("/a*/-/g", "aaa")]
    [InlineData("/^.*$/-/g", "a\n")]
    [InlineData("/^$/-/", "")]
    public void One_empty_match_fails_the_whole_substitution(string text, string input) =>
        Assert.Equal((input, Substitution.Failed), Apply(text, input));

    [Fact]
    public void Matches_count_their_offsets_from_the_start_of_the_input()
    {
        List<Capture> groups = [];
        foreach (SubstitutionMatch match in Parse("/a([0-9])?/x/g").Matches("a1 a a3"u8))
        {
            groups.Add(match[1]);
        }

        Assert.Equal([new(1, 1), Capture.Unmatched, new(6, 1)], groups);
    }

    [Theory]
    [InlineData(@"/a/sip:$avp(p)\1@$rd;x\$y/", "Literal sip:|Format $avp(p)|Group 1|Literal @|Format $rd;x|Literal $y")]
    [InlineData("/a/$(rU{s.replace,b,/})$fU/", "Format $(rU{s.replace,b,/})|Format $fU")]
    [InlineData("/a/$sht(t=>$rU/x)/", "Format $sht(t=>$rU/x)")]
    public void Variables_are_left_whole_for_the_caller(string text, string expected)
    {
        Substitution substitution = Parse(text);
        IEnumerable<string> parts = substitution.Parts.Select(
            part => $"{part.Kind} {(part.Kind == ReplacementKind.Group ? part.Group : Text(part.Text.Span))}");
        Assert.Equal(expected, string.Join('|', parts));
        Assert.Throws<InvalidOperationException>(() => Apply(text, "a"));
    }

    [Theory]
    [InlineData("", "at offset 0: expected /pattern/replacement/flags")]
    [InlineData("/only", "at offset 5: the pattern lacks its closing '/'")]
    [InlineData("/a/b", "at offset 4: the replacement lacks its closing '/'")]
    [InlineData(@"/a/b\", "at offset 5: the replacement lacks its closing '/'")]
    [InlineData("/a/b/gx", "at offset 6: unknown flag; the flags are i, s and g")]
    [InlineData("/a(/b/", "at offset 2: '(' is never closed")]
    [InlineData("/a/$var(x/", "at offset 7: the variable's '(' is never closed")]
    [InlineData("/a/x$/", @"at offset 4: '$' names no variable; write '\$' for the sign itself")]
    public void An_error_names_the_place_and_the_cause(string text, string expected)
    {
        Assert.False(Substitution.TryParse(Bytes(text), out _, out string? error));
        Assert.Equal(expected, error);
    }

    private static Substitution Parse(string text)
    {
        Assert.True(Substitution.TryParse(Bytes(text), out Substitution? substitution, out string? error), error);
        return substitution;
    }

    private static (string Output, int Count) Apply(string text, string input)
    {
        var output = new ArrayBufferWriter<byte>();
        int count = Parse(text).Apply(Bytes(input), output, "sip:bob@example.test"u8);
        return (Text(output.WrittenSpan), count);
    }
}
