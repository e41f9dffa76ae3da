using CsCheck;
using Tandem.Data.Http;
using Tandem.Sip.Tests;
using static Tandem.Data.Tests.Marked;

namespace Tandem.Data.Tests.Services;

public sealed class HttpHeaderTests
{
    private static readonly Gen<string> Hostile = Mixtures("\r", "\n", "\r\n", " ", "\t", "\0", ":", ";", "C", "ë");

    [Theory]
    [InlineData("A: 1\r\nB: 2\r\n", "A=1|B=2")]
    [InlineData("A:\nB;\nnothing", "A=none|B=")]
    [InlineData("A: 1\r\n 2", "A=1 2")]
    [InlineData("A: Bearer ‹t\r›", "A=Bearer t")]
    [InlineData("A: 1\r\n‹B: 2\r\nC: 3›", "A=1|B=2|C=3")]
    [InlineData("X-«a»: 1", "X-a=1")]
    public void Lines_are_read_as_curl_reads_them(string lines, string headers) => Assert.Equal(
        headers,
        string.Join('|', ScriptHeaders.Parse(Mark(lines)).OrThrow()
            .Select(each => $"{each.Name}={each.Value ?? "none"}")));

    [Theory]
    [InlineData("«Host: evil»")]
    [InlineData("A: 1\r\n«Host»: evil")]
    [InlineData("X-«a: b\r\nHost»: evil")]
    [InlineData("X-«a: b»")]
    public void A_message_names_no_header(string lines) => Assert.NotNull(ScriptHeaders.Parse(Mark(lines)).Refusal);

    [Theory]
    [InlineData("A: a«{0}»\r\nB: b")]
    [InlineData("A: a‹{0}›\r\nB: b")]
    [InlineData("A: a\r\n «{0}»\nB: b")]
    public void A_value_starts_no_line(string form) => Hostile.ForAll(value =>
    {
        List<HttpHeader> headers = ScriptHeaders.Parse(Mark(form.Replace("{0}", value))).OrThrow();

        Assert.Equal(["A", "B"], headers.Select(header => header.Name));
        Assert.Equal((-1, "b"), (headers[0].Value.AsSpan().IndexOfAny("\r\n\0"), headers[1].Value));
    });

    // RFC 7616 3.9.1.
    [Theory]
    [InlineData("MD5", "8ca523f5e9506fed4657c9700eebdbec")]
    [InlineData("SHA-256", "753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1")]
    public void A_digest_challenge_is_met_before_a_basic_one(string algorithm, string response)
    {
        string challenge =
            $"Basic realm=\"a, Digest b\", Digest realm=\"http-auth@example.org\", qop=\"auth, auth-int\", "
            + $"algorithm={algorithm}, nonce=\"7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v\", opaque=\"o\"";
        var login = new HttpLogin("Mufasa", "Circle of Life", AuthMethods.Usual);

        string answer =
            login.Answer([challenge], "GET", "/dir/index.html", "f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ");

        Assert.EndsWith($"response=\"{response}\", algorithm={algorithm}, opaque=\"o\"", answer);
    }

    [Fact]
    public void A_password_is_not_shown_in_a_way_that_was_not_allowed() =>
        Assert.Null(new HttpLogin("a", "b", AuthMethods.Digest).Answer(["Basic realm=\"x\""], "GET", "/", "c"));
}
