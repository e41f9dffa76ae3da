using System.Text;

namespace Tandem.Modules.Tests.Transports;

/// <summary>The client's side of RFC 6455, written apart from the server's.</summary>
internal static class Browser
{
    // The key is the example of RFC 6455 1.3.
    public const string Handshake = "GET /sip HTTP/1.1\r\nHost: proxy.test\r\nUpgrade: WebSocket\r\n"
        + "Connection: keep-alive, Upgrade\r\nOrigin: https://phone.test\r\nSec-WebSocket-Version: 13\r\n"
        + "Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==\r\nSec-WebSocket-Protocol: chat, sip\r\n\r\n";

    public const string Modules = """
        loadmodule "xhttp"
        loadmodule "websocket"
        event_route[xhttp:request] { set_reply_close(); set_reply_no_connect(); ws_handle_handshake(); }

        """;

    public static StreamPeer Open(MemoryServer server)
    {
        var peer = StreamPeer.Connect(server);
        peer.Send(Handshake);
        Assert.Equal(["101"], peer.TakeKinds());
        return peer;
    }

    public static byte[] Frame(string payload, byte first = 0x81)
    {
        byte[] mask = [1, 2, 3, 4];
        byte[] length = payload.Length < 126
            ? [(byte)(0x80 | payload.Length)]
            : [0xFE, (byte)(payload.Length >> 8), (byte)payload.Length];
        return [first, .. length, .. mask, .. Encoding.Latin1.GetBytes(payload).Select((one, at) => (byte)(one ^ mask[at % 4]))];
    }

    public static (int First, string Payload)[] TakeFrames(this StreamPeer peer)
    {
        var frames = new List<(int, string)>();
        for (string rest = peer.Take(); rest != "";)
        {
            (int head, int length) = rest[1] == 126 ? (4, (rest[2] << 8) | rest[3]) : (2, rest[1]);
            frames.Add((rest[0], rest.Substring(head, length)));
            rest = rest[(head + length)..];
        }

        return [.. frames];
    }

    public static string TakeMessage(this StreamPeer peer) => Assert.Single(peer.TakeFrames()).Payload;
}
