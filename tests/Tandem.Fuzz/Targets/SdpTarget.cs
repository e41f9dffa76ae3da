using Tandem.Modules.SdpOps;
using Tandem.Script.Values;
using Tandem.Sip;

namespace Tandem.Fuzz.Targets;

/// <summary>A message's body, as a session description and as parts.</summary>
internal sealed class SdpTarget : Target
{
    private readonly Message _message = new();
    private readonly MessageWriter _writer = new();
    private readonly CodecList _codecs = new(Text.From("PCMU,opus,telephone-event"), AreNames: true);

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

        Extent sdp = SessionDescription.TryFindLines(_message, out Extent found) ? found : _message.Body;
        ReadSession(sdp);
        ReadStreams(sdp);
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
            SdpAddress[] addresses =
            [
                SdpAddress.OfConnection(text, line.Value),
                SdpAddress.OfOrigin(text, line.Value),
                SdpAddress.OfRtcp(text, line.Value),
            ];
            foreach (SdpAddress address in addresses.Where(address => address.IsPresent))
            {
                RequireInside(line.Value, address.Whole);
            }

            CodecList.TypeOf(text, line);
            last = line.Media;
        }

        foreach (int media in (ReadOnlySpan<int>)[Sdp.Session, 0, last, last + 1])
        {
            RequireInside(sdp, Sdp.FindConnection(text, sdp, media));
            RequireInside(Sdp.FindSection(text, sdp, media), Sdp.FindValue(text, sdp, media, 'b', "AS:"u8));
        }
    }

    // One pass over the streams must find what a search for each of them does.
    private void ReadStreams(Extent sdp)
    {
        ReadOnlySpan<byte> text = _message.Bytes;
        int count = 0;
        foreach (SdpStream stream in new SdpStreams(text, sdp))
        {
            Require(stream.Index == count++);
            RequireInside(sdp, stream.Section, stream.Connection);
            RequireInside(stream.Section, stream.Media, stream.Port, stream.Transport, stream.Formats);
            RequireInside(stream.Section, stream.FindValue(text, 'a', "rtcp:"u8));
            Require(count > 8 || stream.Connection == Sdp.FindConnection(text, sdp, stream.Index));
            stream.IsRejected(text);
            _codecs.In(_message, stream);
        }
    }
}
