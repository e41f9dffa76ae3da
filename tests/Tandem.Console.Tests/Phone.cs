using Tandem.Testing;

namespace Tandem.WebConsole.Tests;

/// <summary>Traffic for a server in memory.</summary>
internal static class Phone
{
    public const string Relay = """
        loadmodule "tm"
        loadmodule "sl"
        request_route { t_relay(); }
        """;

    public static void Request(
        this MemoryServer server, string method, string callId, string toTag = "", string more = "") =>
        server.Send("127.0.0.2:5070", $"""
            {method} sip:bob@127.0.0.3:5070 SIP/2.0
            Via: SIP/2.0/UDP 127.0.0.2:5070;branch=z9hG4bK-{callId}
            From: <sip:alice@example.test>;tag=a
            To: <sip:{callId}@example.test>{toTag}
            Call-ID: {callId}
            CSeq: 1 {method}
            {more}
            """);

    /// <summary>Relays a request, which gets each reply after its wait.</summary>
    public static void Exchange(
        this MemoryServer server, string method, string callId, string toTag, params (int Wait, int Code)[] replies)
    {
        server.TakeSent();
        server.Request(method, callId, toTag);
        string relayed = server.TakeSent().Single(sent => sent.Text.StartsWith(method, StringComparison.Ordinal)).Text;
        foreach ((int wait, int code) in replies)
        {
            server.Advance(TimeSpan.FromMilliseconds(wait));
            server.Send("127.0.0.3:5070", $"SIP/2.0 {code} Words{relayed[relayed.IndexOf('\r')..]}");
        }
    }
}
