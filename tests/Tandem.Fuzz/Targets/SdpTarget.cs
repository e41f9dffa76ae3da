using Tandem.Sip;

namespace Tandem.Fuzz.Targets;

/// <summary>A message's body, as a session description and as parts.</summary>
internal sealed class SdpTarget : Target
{
    private readonly Message _message = new();
    private readonly MessageWriter _writer = new();

    public override string Words =>
        "\r\n \r\n\r\n \r\n--b\r\n \r\n--b--\r\n multipart/mixed;boundary=b Content-Type:application/sdp "
        + "\r\nv=0 \r\no= \r\nm=audio \r\nc=IN \r\nb=AS: \r\na=rtpmap: \r\na=fmtp: \r\na=rtcp: \r\na=sendonly "
        + "IP4 IP6 RTP/AVP 65536 99999999999999999999";

    public override IEnumerable<string> Seeds() =>
        Corpus.Messages.Where(text => text.Contains("v=0") || text.Contains("boundary"));

    public override void Run(byte[] input)
    {
        if (_message.Load(input) != ParseError.None)
        {
            return;
        }

        if (Multipart.TryFind(_message, out Multipart multipart))
        {
            ReadParts(multipart);
        }

        ReadSession(Sdp.TryFind(_message, out Extent sdp) ? sdp : _message.Body);
    }

    private void ReadParts(Multipart multipart)
    {
        ReadOnlySpan<byte> text = _message.Bytes;
        RequireInside(_message.Body, multipart.Preamble, multipart.First, multipart.Last, multipart.Epilogue);
        int end = multipart.First.Start;
        foreach (BodyPart part in multipart.Parts(text))
        {
            Require(part.Whole.Start == end);
            RequireInside(part.Whole, part.Type, part.Content);
            RequireInside(_message.Body, part.Raw);
            Multipart.HoldsDelimiter(part.Content.Of(text), multipart.Boundary.Of(text));
            end = part.Whole.End;
        }

        Require(end == multipart.Last.Start);
        multipart.TryFindPart(text, "application/sdp"u8, out _);
        _writer.Clear();
        _writer.Write(text);
        Multipart.Close(_writer);
        Require(multipart.IsOpen(text) || _writer.Written.SequenceEqual(text));
    }

    private void ReadSession(Extent sdp)
    {
        ReadOnlySpan<byte> text = _message.Bytes;
        RequireInside(_message.Body, sdp);
        int last = Sdp.Session;
        foreach (SdpLine line in new SdpLines(text, sdp))
        {
            RequireInside(sdp, line.Line);
            RequireInside(line.Line, line.Value, Sdp.Field(text, line.Value, 0), Sdp.Field(text, line.Value, 3));
            last = line.Media;
        }

        foreach (int media in (ReadOnlySpan<int>)[Sdp.Session, 0, last, last + 1])
        {
            RequireInside(sdp, Sdp.FindConnection(text, sdp, media));
            RequireInside(Sdp.FindSection(text, sdp, media), Sdp.FindValue(text, sdp, media, 'b', "AS:"u8));
        }
    }
}
