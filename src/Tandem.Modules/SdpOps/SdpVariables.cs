namespace Tandem.Modules.SdpOps;

/// <summary>Parts of the SDP that the message came with. Each is null if there is no such part.</summary>
[Module("sdpops")]
internal static class SdpVariables
{
    // AF_INET and AF_INET6 of Linux.
    private const int V4 = 2;
    private const int V6 = 10;

    /// <summary>The whole SDP.</summary>
    [Variable("sdp(body)", "sdp(raw)")]
    [FromSender]
    [Reads(MessagePartAttribute.Body)]
    public static Value Body(Run run) => SessionDescription.TryFind(run, out Extent sdp) ? run.TextOf(sdp) : Value.Null;

    /// <summary>The session's version in <c>o=</c>. Assigning -1 adds one to it.</summary>
    [Variable("sdp(sess_version)")]
    public static Value Version(Run run) =>
        AsciiText.TryParseNumber(run.Message[VersionField(run)], out long version) ? version : Value.Null;

    [Setter("sdp(sess_version)")]
    public static bool SetVersion(Run run, Value value)
    {
        Extent field = VersionField(run);
        if (!field.IsPresent || !value.TryGetNumber(out long number))
        {
            run.Error(field.IsPresent ? $"a version is a number, and not `{value}`" : "the message has no SDP");
            return false;
        }

        // A version may have any number of digits (RFC 8866 5.2), and often has more than 64 bits hold.
        if (number >= 0)
        {
            run.Edits.Replace(field, run.Arena.Spell(number).Span);
        }
        else if (UInt128.TryParse(run.Message[field], out UInt128 version))
        {
            run.Edits.Replace(field, run.Arena.Copy($"{version + 1}").Span);
        }

        return true;
    }

    /// <summary>The address of the first stream that has its own, or else the session's.</summary>
    [Variable("sdp(c:ip)")]
    [FromSender]
    public static Value Address(Run run) => run.ValueOf(Connection(run).Host);

    /// <summary>Its family: 2 for IPv4, and 10 for IPv6.</summary>
    [Variable("sdp(c:af)")]
    public static Value Family(Run run) =>
        Connection(run) is { IsPresent: true } address ? address.IsV6(run.Message.Bytes) ? V6 : V4 : Value.Null;

    /// <summary>The address in <c>o=</c>.</summary>
    [Variable("sdp(o:ip)")]
    [FromSender]
    public static Value OriginAddress(Run run) =>
        run.ValueOf(SdpAddress.OfOrigin(run.Message.Bytes, OriginOf(run)).Host);

    /// <summary>All the lines of the first stream.</summary>
    [Variable("sdp(m0:raw)")]
    [FromSender]
    public static Value FirstStream(Run run) => run.ValueOf(First(run).Section);

    /// <summary>Its port.</summary>
    [Variable("sdp(m0:rtp:port)")]
    public static Value RtpPort(Run run) => run.ValueOf(First(run).Port);

    /// <summary>The port of its <c>a=rtcp</c>, or else the next after its own.</summary>
    [Variable("sdp(m0:rtcp:port)")]
    public static Value RtcpPort(Run run)
    {
        SdpStream first = First(run);
        if (first.FindValue(run.Message.Bytes, 'a', "rtcp:"u8) is { IsPresent: true } rtcp)
        {
            return run.ValueOf(Sdp.Field(run.Message.Bytes, rtcp, 0));
        }

        return AsciiText.TryParseNumber(run.Message[first.Port], out int port)
            ? run.Arena.Spell(port + 1L)
            : Value.Null;
    }

    /// <summary>Its bandwidth, in kbit/s.</summary>
    [Variable("sdp(m0:b:AS)")]
    public static Value Bandwidth(Run run) => BandwidthOf(run, "AS:"u8);

    /// <summary>The RTCP bandwidth of its receivers, in bit/s.</summary>
    [Variable("sdp(m0:b:RR)")]
    public static Value ReceiverBandwidth(Run run) => BandwidthOf(run, "RR:"u8);

    /// <summary>That of its senders.</summary>
    [Variable("sdp(m0:b:RS)")]
    public static Value SenderBandwidth(Run run) => BandwidthOf(run, "RS:"u8);

    private static Extent OriginOf(Run run) => SessionDescription.TryFind(run, out Extent sdp)
        ? Sdp.FindValue(run.Message.Bytes, sdp, Sdp.Session, 'o')
        : default;

    private static Extent VersionField(Run run) => Sdp.Field(run.Message.Bytes, OriginOf(run), 2);

    private static SdpStream First(Run run) =>
        SessionDescription.Streams(run) is var streams && streams.MoveNext() ? streams.Current : default;

    private static Value BandwidthOf(Run run, ReadOnlySpan<byte> kind) =>
        run.ValueOf(First(run).FindValue(run.Message.Bytes, 'b', kind));

    private static SdpAddress Connection(Run run)
    {
        SdpStreams streams = SessionDescription.Streams(run);
        foreach (SdpStream stream in streams)
        {
            if (stream.Connection != streams.SessionConnection)
            {
                return SdpAddress.OfConnection(run.Message.Bytes, stream.Connection);
            }
        }

        return SdpAddress.OfConnection(run.Message.Bytes, streams.SessionConnection);
    }
}
