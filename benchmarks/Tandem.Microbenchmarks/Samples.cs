using System.Text;

namespace Tandem.Microbenchmarks;

/// <summary>The messages that the cases work on.</summary>
internal static class Samples
{
    public static byte[] Invite { get; } = Compose(
        """
        INVITE sip:00442079460123@trunk.example.test SIP/2.0
        Via: SIP/2.0/UDP 192.0.2.10:5070;rport;branch=z9hG4bK74bf9a1c20d3
        Max-Forwards: 70
        From: "Front desk" <sip:442079460999@trunk.example.test>;tag=9fxced76sl
        To: <sip:00442079460123@trunk.example.test>
        Call-ID: 3848276298220188511@192.0.2.10
        CSeq: 4711 INVITE
        Contact: <sip:442079460999@192.0.2.10:5070>
        Allow: INVITE, ACK, CANCEL, BYE, OPTIONS, UPDATE, PRACK
        Supported: timer, 100rel, replaces
        Session-Expires: 1800
        User-Agent: Example phone 4.2
        X-Internal-Site: 17
        Content-Type: application/sdp
        """,
        """
        v=0
        o=- 2890844526 2890844526 IN IP4 192.0.2.10
        s=A call
        c=IN IP4 192.0.2.10
        t=0 0
        m=audio 49172 RTP/AVP 8 0 101
        a=rtpmap:8 PCMA/8000
        a=rtpmap:0 PCMU/8000
        a=rtpmap:101 telephone-event/8000
        a=sendrecv

        """);

    public static byte[] Ringing { get; } = Compose(
        """
        SIP/2.0 180 Ringing
        Via: SIP/2.0/UDP 192.0.2.1;branch=z9hG4bK0000002a.1f3c88d09be2a4c7.00
        Via: SIP/2.0/UDP 192.0.2.10:5070;received=192.0.2.10;rport=5070;branch=z9hG4bK74bf9a1c20d3
        Record-Route: <sip:192.0.2.1;lr;ftag=9fxced76sl>
        From: "Front desk" <sip:442079460999@trunk.example.test>;tag=9fxced76sl
        To: <sip:00442079460123@trunk.example.test>;tag=8321234356
        Call-ID: 3848276298220188511@192.0.2.10
        CSeq: 4711 INVITE
        Contact: <sip:442079460123@192.0.2.20:5080>
        """,
        "");

    public static Message Load(byte[] bytes)
    {
        var message = new Message();
        return message.Load(bytes) == ParseError.None ? message : throw new InvalidDataException("A sample is not SIP.");
    }

    private static byte[] Compose(string head, string body)
    {
        int length = body.ReplaceLineEndings("\r\n").Length;
        return Encoding.ASCII.GetBytes($"{head}\nContent-Length: {length}\n\n{body}".ReplaceLineEndings("\r\n"));
    }
}
