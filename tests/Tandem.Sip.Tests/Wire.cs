using System.Text;

namespace Tandem.Sip.Tests;

/// <summary>Turns readable text into messages and back. Latin-1 keeps one character for each byte.</summary>
internal static class Wire
{
    public const string Invite = """
        INVITE sip:bob@example.test SIP/2.0
        Via: SIP/2.0/UDP 192.0.2.7:5062;branch=z9hG4bK-1;rport, SIP/2.0/TCP [2001:db8::1];branch=z9hG4bK-0
        Max-Forwards: 70
        Route: <sip:192.0.2.1;lr>, <sip:192.0.2.2;transport=tcp;lr>
        Record-Route: <sip:192.0.2.3;lr>
        From: "Doe, \"Al\"" <sip:alice:pw@example.test>;tag=f1
        To: <sip:bob@example.test>
        Call-ID: call-1
        CSeq: 7 INVITE
        Contact: <sip:alice@192.0.2.7>;q=0.5;+sip.instance="<urn:uuid:1>"
        Authorization: Digest username="alice", realm="example.test", nc=00000001
        X-Note: one
         two
        Content-Type: application/sdp
        Content-Length: 28

        v=0
        m=audio 4 RTP/AVP 0 8

        """;

    public static byte[] Bytes(string text) => Encoding.Latin1.GetBytes(text);

    public static string Text(ReadOnlySpan<byte> bytes) => Encoding.Latin1.GetString(bytes);

    public static string Crlf(string text) => text.Replace("\n", "\r\n", StringComparison.Ordinal);

    /// <summary>Null for an absent part.</summary>
    public static string? In(this Extent extent, string text) =>
        extent.IsPresent ? text.Substring(extent.Start, extent.Length) : null;

    public static string? In(this Extent extent, Message message) => extent.In(Text(message.Bytes));

    /// <summary>Loads text whose line feeds stand for CRLF.</summary>
    public static Message Load(string text) => LoadRaw(Crlf(text));

    public static Message LoadRaw(string text)
    {
        var message = new Message();
        Assert.Equal(ParseError.None, message.Load(Bytes(text)));
        return message;
    }

    /// <summary>A request with the given lines below its Via, which is header 0.</summary>
    public static Message Request(string headers, string via = "SIP/2.0/UDP h", string body = "") =>
        Load($"OPTIONS sip:b@h SIP/2.0\nVia: {via}\n{headers}\n{body}");

    public static string Written(Action<MessageWriter> write)
    {
        var writer = new MessageWriter(capacity: 1);
        write(writer);
        return Text(writer.Written);
    }

    public static string Render(Message message, EditList edits, Extent range) =>
        Written(writer => Assert.True(edits.Render(message.Bytes, range, writer)));
}
