using Tandem.Modules.Tests.Player;

namespace Tandem.Modules.Tests.Calls;

/// <summary>The messages of a caller and a callee, and short views of what the server made of them.</summary>
internal static class Phones
{
    public const string Caller = "127.0.0.2:5070";
    public const string Callee = "127.0.0.3:5070";

    private static readonly string[] Modules = ["tm", "tmx", "sl", "pv", "rr", "usrloc", "registrar", "player_probe"];
    private static readonly string[] CopiedHeaders = ["Via:", "Record-Route:", "From:", "To:", "Call-ID:", "CSeq:"];

    public static string Config(string routes) =>
        string.Concat(Modules.Select(name => $"loadmodule \"{name}\"\n")) + routes;

    public static MemoryServer Start(string routes, int workers = 1) =>
        MemoryServer.Start(Config(routes), ProbeModule.Catalog, workers);

    public static string Request(
        string method, string callId, int cseq = 1, string uri = $"sip:bob@{Callee}", string more = "") =>
        $"""
        {method} {uri} SIP/2.0
        Via: SIP/2.0/UDP {Caller};branch=z9hG4bK-{callId}-{cseq}
        From: <sip:alice@example.test>;tag=a
        To: <sip:bob@example.test>
        Call-ID: {callId}
        CSeq: {cseq} {method}
        Max-Forwards: 70
        {more}
        """;

    /// <summary>The callee answers a request that it got.</summary>
    public static void Answer(this MemoryServer server, SentDatagram request, string status)
    {
        IEnumerable<string> copied = request.Text.Split("\r\n")
            .Where(line => CopiedHeaders.Any(name => line.StartsWith(name, StringComparison.Ordinal)))
            .Select(line => line.StartsWith("To:", StringComparison.Ordinal) ? $"{line};tag=b" : line);
        server.Send($"{request.To}", string.Join('\n', [$"SIP/2.0 {status}", .. copied]));
    }

    public static void Wait(this MemoryServer server, int milliseconds) =>
        server.Advance(TimeSpan.FromMilliseconds(milliseconds));

    /// <summary>The method of a request, or the code of a reply.</summary>
    public static string Kind(this SentDatagram datagram) =>
        datagram.FirstLine.Split(' ') is ["SIP/2.0", var code, ..] ? code : datagram.FirstLine.Split(' ')[0];

    public static string[] TakeKinds(this MemoryServer server) => [.. server.TakeSent().Select(Kind)];

    public static SentDatagram Take(this MemoryServer server, string kind) =>
        Assert.Single(server.TakeSent(), datagram => datagram.Kind() == kind);

    /// <summary>What the script has said with <c>probe_say</c>, and any error.</summary>
    public static string[] TakeSaid(this MemoryServer server) =>
        [.. server.TakeLog().Where(entry => entry.Level <= LogLevel.Error).Select(entry => entry.Text)];

    public static long Count(this MemoryServer server, string name) => server.Server.Statistics.Find(null, name).Value;
}
