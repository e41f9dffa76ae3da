using System.Text;
using CsCheck;
using Tandem.Data.Http;
using Tandem.Sip.Tests;
using static Tandem.Data.Tests.Marked;

namespace Tandem.Data.Tests.Services;

public sealed class ScriptUrlTests
{
    private static readonly Gen<string> Hostile = Mixtures(
        "&", "=", "?", "#", "/", "\\", "..", ".", "@", ":", ";", "+", " ", "\r\n", "\0", "%",
        "[", "]", "ë", "x", "evil.test");

    [Theory]
    [InlineData("http://h/?a=«1&b=2#c»&d=1", "http://h/?a=1%26b%3D2%23c&d=1")]
    [InlineData("http://h/«a/b?c»/d", "http://h/a%2Fb%3Fc/d")]
    [InlineData("http://h/«+49»?n=«+49»", "http://h/+49?n=%2B49")]
    [InlineData("http://h/?u=«sip:a@b»", "http://h/?u=sip:a@b")]
    [InlineData("http://h/?u=«a%20b%3bc&5%»", "http://h/?u=a%20b%3bc%265%25")]
    [InlineData("http://h/?u=‹a&b›", "http://h/?u=a%26b")]
    [InlineData("http://h/x/‹/a›", "http://h/x/%2Fa")]
    [InlineData("http://«a@b»:«/»@h/", "http://a%40b:%2F@h/")]
    [InlineData("http://«t1».h/", "http://t1.h/")]
    [InlineData("http://node«1».h/", "http://node1.h/")]
    [InlineData("http://«h:8080»/a", "http://h:8080/a")]
    [InlineData("http://‹h:8080/api›/a", "http://h:8080/api/a")]
    [InlineData("http://[«::1»]:80/a", "http://[::1]:80/a")]
    [InlineData("‹https://u:p@h/a/b?c=1&d=2›", "https://u:p@h/a/b?c=1&d=2")]
    [InlineData("‹http://h/a?b=1›&c=«&»", "http://h/a?b=1&c=%26")]
    [InlineData("http://h‹/a/b?c=1›", "http://h/a/b?c=1")]
    [InlineData("http://h/a b/../?ë&%", "http://h/a b/../?ë&%")]
    public void Outside_text_stays_a_value(string written, string sent) =>
        Assert.Equal(sent, ScriptUrl.Make(Mark(written)).OrThrow());

    [Theory]
    [InlineData("«http://h/a?b=1&c=2»", "http://h/a?b=1&c=2")]
    [InlineData("http://h/?a=«1&b»", "http://h/?a=1%26b")]
    public void A_message_may_be_allowed_to_give_a_whole_URL_and_nothing_less(string written, string sent) =>
        Assert.Equal(sent, ScriptUrl.Make(Mark(written), obeysSender: true).OrThrow());

    [Theory]
    [InlineData("«http://h/»", "cannot start a URL")]
    [InlineData("«h»/a", "cannot start a URL")]
    [InlineData("http«s»://h/", "cannot start a URL")]
    [InlineData("http://h.test«.evil.test»", "host")]
    [InlineData("http://h.test‹@evil.test›", "host")]
    [InlineData("http://h.test«x»:80/", "host")]
    [InlineData("http://h.test«/a»", "host")]
    [InlineData("http://h:80«80»/", "host")]
    [InlineData("http://«evil.test/».h/", "host")]
    [InlineData("http://‹/›.h/", "host")]
    [InlineData("‹http://h.test›«.evil.test»", "host")]
    [InlineData("http://h/a/«..»/b", "`..`")]
    [InlineData("http://h/a/.«%2e»", "`..`")]
    [InlineData("http://h/a/«../b»", "`..`")]
    public void What_no_escape_can_hold_is_refused(string written, string reason) =>
        Assert.Contains(reason, ScriptUrl.Make(Mark(written)).Refusal.Message);

    [Theory]
    [InlineData("http://h", "‹/a?b=1›", "http://h/a?b=1")]
    [InlineData("http://h/api/", "‹a/b›", "http://h/api/a/b")]
    [InlineData("http://h/api/", "«a/b»", "http://h/api/a%2Fb")]
    [InlineData("http://h/api?n=", "‹1&b›", "http://h/api?n=1%26b")]
    [InlineData("http://h", "‹.evil.test›", "refused")]
    public void A_service_may_give_what_follows_the_url_of_a_connection(string start, string written, string sent)
    {
        ScriptUrl.Make(Mark(written), start).TryGet(out string url, out _);

        Assert.Equal(sent, url ?? "refused");
    }

    [Fact]
    public void A_server_gets_each_value_whole_in_its_place() => Gen.Select(Hostile, Gen.Bool).ForAll(drawn =>
    {
        (string value, bool isEscaped) = drawn;
        string marked = $"«{(isEscaped ? Uri.EscapeDataString(value) : value)}»";
        if (!ScriptUrl.Make(Mark($"http://{marked}:p@h.test/a/{marked}/b?c={marked}&d=1")).TryGet(out string text, out _))
        {
            Assert.Contains(value.Split('/', '\\'), part => part is "." or "..");
            return;
        }

        var url = new Uri(text);
        HttpUrl sent = HttpUrl.Parse(text, out _);
        Assert.Equal(("h.test", "", "http://h.test", value), (url.Host, url.Fragment, sent.Server, sent.Login.User));
        Assert.Equal(["", "a", value, "b"], sent.Target.Split('?')[0].Split('/').Select(Uri.UnescapeDataString));
        Assert.Equal(
            ["c", value, "d", "1"], url.Query[1..].Split('&', '=', ';').Select(System.Net.WebUtility.UrlDecode));
    });

    [Theory]
    [InlineData("http://h.test«{0}»")]
    [InlineData("http://h.test:80«{0}»")]
    [InlineData("http://«{0}».h.test/")]
    [InlineData("http://a«{0}».h.test")]
    [InlineData("http://a-‹{0}›.h.test/")]
    [InlineData("http://a‹{0}›@x.h.test/")]
    public void No_value_leads_away_from_the_scripts_host(string form) => Hostile.ForAll(value =>
    {
        if (ScriptUrl.Make(Mark(form.Replace("{0}", value))).TryGet(out string text, out _)
            && HttpUrl.Parse(text, out _) is { } url)
        {
            Assert.EndsWith(".h.test/", $"{url}");
        }
    });

    [Theory]
    [InlineData("a=«1&b=2»&c=‹&›", "a=1%26b=2&c=%26")]
    [InlineData("a=1&‹b=2&c=3›", "a=1&b=2&c=3")]
    [InlineData("{\"a=\":\"«&»\"}", "{\"a=\":\"&\"}")]
    public void A_value_in_a_form_starts_no_field(string written, string sent) =>
        Assert.Equal(sent, Encoding.UTF8.GetString(ScriptUrl.MakeForm(Mark(written))));

    [Theory]
    [InlineData("h/a/../b/./c?x=../#f", "http://h/b/c?x=../")]
    [InlineData("HTTPS://H:443", "https://h/")]
    [InlineData("http://[::1]:81?ë", "http://[::1]:81/?%C3%AB")]
    [InlineData("ftp://h/", "UnsupportedProtocol")]
    [InlineData("http://h/a b", "MalformedUrl")]
    [InlineData("http://", "MalformedUrl")]
    [InlineData("http://h:x/", "MalformedUrl")]
    public void A_url_is_read_as_curl_reads_it(string text, string outcome) =>
        Assert.Equal(outcome, HttpUrl.Parse(text, out HttpAnswer failure)?.ToString() ?? $"{failure.Error}");
}
