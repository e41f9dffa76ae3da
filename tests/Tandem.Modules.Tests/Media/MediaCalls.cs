using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Tests.Player;

namespace Tandem.Modules.Tests.Media;

/// <summary>A server with relays, and messages with SDP.</summary>
internal static class MediaCalls
{
    public const string Sdp =
        "v=0\r\no=- 1 1 IN IP4 10.0.0.9\r\ns=-\r\nc=IN IP4 10.0.0.9\r\nt=0 0\r\nm=audio 4000 RTP/AVP 0 8\r\n";

    public const string Relay = $"$du = \"sip:{Phones.Callee}\"; t_relay();";

    /// <summary>One that has no config yet, so that its relays can be there first.</summary>
    public static MemoryServer NewServer(int workers = 1)
    {
        var options = new MemoryServerOptions();
        options = options with { Server = options.Server with { Workers = workers } };
        return new MemoryServer(ProbeModule.Catalog, options);
    }

    /// <param name="parameters">Each is <c>name=value</c>, with any quotes that the value needs.</param>
    public static string Config(string module, string routes, params IEnumerable<string> parameters) => Phones.Config(
        $"""
        loadmodule "{module}"
        loadmodule "textops"
        modparam("tm", "auto_inv_100", 0)
        {string.Join('\n', parameters.Select(parameter => Modparam(module, parameter.Split('=', 2))))}
        {routes}
        """);

    public static string Routes(string request, string reply) =>
        $$"""request_route { {{request}} t_on_reply("R"); {{Relay}} } onreply_route[R] { {{reply}} }""";

    /// <summary>Sends a request of the caller's. Any but an INVITE or a CANCEL is inside its call.</summary>
    public static void Request(
        this MemoryServer server, string method, string callId = "c", string body = Sdp, string more = "", int cseq = 1)
    {
        string head = Phones.Request(method, callId, cseq, more: more).TrimEnd()
            .Replace($"-{callId}-", $"-{method}-{string.Concat(callId.Where(char.IsAsciiLetterOrDigit))}-");
        bool isInCall = cseq > 1 || method is not ("INVITE" or "CANCEL");
        head = isInCall ? head.Replace("<sip:bob@example.test>", "<sip:bob@example.test>;tag=b") : head;
        server.Send(Phones.Caller, WithBody(head, body));
    }

    /// <summary>The callee answers the one request that was sent since that was last asked.</summary>
    public static void Reply(this MemoryServer server, string status, string body = Sdp)
    {
        SentDatagram request = Assert.Single(server.TakeSent(), sent => $"{sent.To}" == Phones.Callee);
        IEnumerable<string> copied = request.Text.Split("\r\n")
            .Where(line => line.Split(':')[0] is "Via" or "From" or "To" or "Call-ID" or "CSeq")
            .Select(line => line == "To: <sip:bob@example.test>" ? $"{line};tag=b" : line);
        server.Send(Phones.Callee, WithBody(string.Join('\n', [$"SIP/2.0 {status}", .. copied]), body));
    }

    public static string Body(this SentDatagram datagram) => datagram.Text.Split("\r\n\r\n", 2)[1];

    private static string Modparam(string module, string[] pair) =>
        $"modparam(\"{module}\", \"{pair[0]}\", {pair[1]})";

    private static string WithBody(string head, string body) => body is "" || head.Contains("Content-Type:")
        ? $"{head}\n\n{body}"
        : $"{head}\nContent-Type: application/sdp\nContent-Length: {body.Length}\n\n{body}";
}
