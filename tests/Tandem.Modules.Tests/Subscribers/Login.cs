using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;
using System.Text;
using Tandem.Modules.Tests.Calls;

namespace Tandem.Modules.Tests.Subscribers;

/// <summary>A phone's answer to a challenge for example.test, computed without the server's code.</summary>
internal sealed record Login(string Nonce)
{
    /// <summary>The start of a route that challenges the call <c>first</c>.</summary>
    public const string Challenging = """if ($ci == "first") { proxy_challenge("example.test", "1"); exit; }""";

    public string User { get; init; } = "alice";

    public string Password { get; init; } = "opal7";

    /// <summary>HA1, if it is not to be made from the password.</summary>
    public string Secret { get; init; }

    /// <summary>Null for an answer without qop.</summary>
    public int? Count { get; init; } = 1;

    /// <summary>Further parameters.</summary>
    public string More { get; init; } = "";

    public static Login To(MemoryServer server)
    {
        server.Send(Phones.Caller, Phones.Request("MESSAGE", "first"));
        return new Login(server.Take("407").Text.Split("nonce=\"")[1].Split('"')[0]);
    }

    public string ResponseFor(string method)
    {
        string[] qop = Count is null ? [] : [$"{Count:x8}", "c", "auth"];
        return Md5([Secret ?? Md5(User, "example.test", Password), Nonce, .. qop, Md5(method, "sip:b")]);
    }

    /// <summary>Sends a request with these credentials, and gives what the script said.</summary>
    public string[] Try(MemoryServer server, string callId = "c")
    {
        string qop = Count is null ? "" : $", qop=auth, nc={Count:x8}, cnonce=\"c\"";
        string header = $"Proxy-Authorization: Digest username=\"{User}\", realm=\"example.test\", nonce=\"{Nonce}\", "
            + $"uri=\"sip:b\", response=\"{ResponseFor("MESSAGE")}\"{qop}{More}";
        server.Send(Phones.Caller, Phones.Request("MESSAGE", callId, more: header));
        return server.TakeSaid();
    }

    [SuppressMessage("Security", "CA5351", Justification = "RFC 3261 22.4 prescribes MD5.")]
    private static string Md5(params string[] parts) =>
        Convert.ToHexStringLower(MD5.HashData(Encoding.UTF8.GetBytes(string.Join(':', parts))));
}
