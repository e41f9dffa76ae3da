using System.Text;
using Tandem.Data.Http;
using Tandem.Data.Redis;
using Tandem.Script.Values;

namespace Tandem.Fuzz.Targets;

/// <summary>What a service may send: a reply of Redis, a URL, a redirect, header lines and a challenge.</summary>
internal sealed class ServicesTarget : Target
{
    public override string Words =>
        "* $ : + - \r\n -1 99999999999 http:// https:// // @ [::1] .. %2e ? # Digest Basic nonce= qop=\"auth\" , \\\"";

    public override IEnumerable<string> Seeds() =>
    [
        "*3\r\n$2\r\nab\r\n*2\r\n:1\r\n$-1\r\n-ERR no\r\n",
        "https://user:p%40@api.example.com:8443/a/../b?c=1#d",
        "Digest realm=\"a\", nonce=\"b\", qop=\"auth\", algorithm=SHA-256, Basic realm=\"c\"",
        "A: 1\r\n 2\r\nB;\r\n",
    ];

    public override void Run(byte[] input)
    {
        ReadReply(input);

        string text = Encoding.Latin1.GetString(input);
        string redirected = new HttpUrl("http://h", "/a/b?c", null).Resolve(text);
        foreach (HttpUrl url in new[] { text, redirected }.Select(each => HttpUrl.Parse(each, out _)).OfType<HttpUrl>())
        {
            Require(url.Target.StartsWith('/') && !url.Target.AsSpan().ContainsAnyExceptInRange('!', '~'));
        }

        if (ScriptHeaders.Parse(new Text(input, Origin.Service)).TryGet(out List<HttpHeader>? headers, out _))
        {
            Require(headers.All(header => !$"{header}".AsSpan().ContainsAny("\r\n\0")));
        }

        string? answer = new HttpLogin("a", "b", AuthMethods.Usual).Answer([text], "GET", "/", "c");
        Require(!answer.AsSpan().ContainsAny("\r\n\0"));
    }

    private static void ReadReply(byte[] input)
    {
        try
        {
            Require(new RespReader(new MemoryStream(input)).ReadAsync(1, default).AsTask().GetAwaiter().GetResult() is [_]);
        }
        catch (RedisException)
        {
            // The proper refusal.
        }
    }
}
