using Tandem.Proxy.Media;
using Tandem.Script.Variables;

namespace Tandem.Modules.RtpProxy;

/// <summary>Has a relay open a port for each stream of an offer or an answer.</summary>
[Module("rtpproxy")]
internal sealed class OfferFunctions(RtpProxyModule module, SessionNames names, SessionFunctions sessions)
{
    /// <summary>Each stream takes a command and two ports, so SDP with more is refused.</summary>
    public const int MaxStreams = 32;

    private const int AlreadyRelayed = -2;
    private const int NoRelay = -3;

    private Format? _timeoutTag;
    private Variable? _icePriority;

    /// <summary>The line that marks SDP as relayed, so that no further proxy relays it; empty for none.</summary>
    [Parameter("nortpproxy_str")]
    public Text Mark { get; set; } = Text.From(SdpEdits.RelayedMark);

    /// <summary>
    /// Where a relay is to report media that has timed out. It is sent with offers that have a To tag.
    /// </summary>
    [Parameter("timeout_socket")]
    public Text TimeoutSocket { get; set; }

    /// <summary>What the relay is to report there.</summary>
    [Parameter("timeout_tag_pv")]
    public void SetTimeoutTag(Format text) => _timeoutTag = text;

    /// <summary>
    /// An AVP that makes the relay an ICE candidate of each stream that has some: of high priority with 1, of low
    /// priority with 2 or without a value, and not at all with 0.
    /// </summary>
    [Parameter("ice_candidate_priority_avp")]
    public void SetIcePriority(Variable variable) => _icePriority = variable;

    /// <summary>
    /// Makes the SDP of an offer name a relay, or <paramref name="address"/> in its stead. Gives -2 if the SDP is
    /// marked as relayed, and -3 if no relay is available.
    /// </summary>
    [Function("rtpproxy_offer")]
    public ValueTask<int> Offer(Run run, ProxyFlags? flags = null, Text address = default) =>
        RelayAsync(run, flags ?? ProxyFlags.None, address, isOffer: flags?.Has('l') != true);

    /// <summary>The same for the answer, in a reply or an ACK.</summary>
    [Function("rtpproxy_answer")]
    public ValueTask<int> Answer(Run run, ProxyFlags? flags = null, Text address = default) =>
        run.Message.IsRequest && run.Message.Method != SipMethod.Ack
            ? new(-1)
            : RelayAsync(run, flags ?? ProxyFlags.None, address, isOffer: false);

    /// <summary>
    /// Offers, answers or destroys, as the message calls for. It destroys at a BYE, a CANCEL or a failure. The SDP in a
    /// reply is an answer if this function has seen SDP in the request.
    /// </summary>
    [Function("rtpproxy_manage")]
    public async ValueTask<int> Manage(Run run, ProxyFlags? flags = null, Text address = default) =>
        MediaSteps.Choose(run, SdpEdits.TryFind(run.Message, out _), SipMethod.Ack) switch
        {
            MediaStep.Offer => await Offer(run, flags, address),
            MediaStep.Answer => await Answer(run, flags, address),
            MediaStep.Delete => await sessions.Destroy(run, flags) ? 1 : -1,
            var step => step == MediaStep.Skip ? 1 : -1,
        };

    private static List<SdpStream>? StreamsOf(Run run, Extent sdp)
    {
        ReadOnlySpan<byte> text = run.Message.Bytes;
        List<SdpStream> streams = [];
        foreach (SdpStream stream in new SdpStreams(text, sdp))
        {
            if (stream.Index == MaxStreams)
            {
                run.Error($"the SDP has more than {MaxStreams} streams");
                return null;
            }

            if (!stream.IsRejected(text))
            {
                if (PortOf(run, stream).IsEmpty || !SdpAddress.OfConnection(text, stream.Connection).IsPresent)
                {
                    run.Error($"stream {stream.Index + 1} of the SDP lacks a port or an address");
                    return null;
                }

                streams.Add(stream);
            }
        }

        return streams;
    }

    private static Text PortOf(Run run, SdpStream stream) =>
        run.TextOf(stream.Port)[..AsciiText.SkipDigits(run.Message[stream.Port], 0)];

    private static string CodecsOf(Run run, SdpStream stream)
    {
        string[] types = run.TextOf(stream.Formats).ToString().Split(' ', StringSplitOptions.RemoveEmptyEntries);
        bool isRtp = run.Message[stream.Transport].IndexOf("RTP/"u8) >= 0;
        return isRtp && types is [_, ..] && types.All(type => type.All(char.IsAsciiDigit))
            ? $"c{string.Join(',', types.Take(sbyte.MaxValue))}"
            : "";
    }

    private async ValueTask<int> RelayAsync(Run run, ProxyFlags flags, Text address, bool isOffer)
    {
        if (names.Of(run, flags, isSwapped: isOffer != run.Message.IsRequest) is not { } name)
        {
            return -1;
        }

        if (!SdpEdits.TryFind(run.Message, out Extent sdp))
        {
            return run.Fail("the message has no SDP");
        }

        bool isMarked = !Mark.Trim().IsEmpty && run.Message[sdp].IndexOf(Mark.Trim().Span) >= 0;
        if (isMarked && !flags.Has('f'))
        {
            return AlreadyRelayed;
        }

        Text host = default;
        if ((!address.IsEmpty && !SdpEdits.TryReadHost(run, run.Arena.Copy(address), out host))
            || ReadIcePriority(run) is not { } ice
            || StreamsOf(run, sdp) is not [_, ..] streams)
        {
            return -1;
        }

        List<RelayedStream> relayed = [];
        RelayOutcome last = RelayOutcome.Unavailable;
        SessionChange change = isOffer ? SessionChange.Opens : SessionChange.None;
        if (!await module.UseAsync(run, RtpProxyModule.SetOf(run), change, async relay =>
            last = await OpenPortsAsync(run, relay, new Negotiation(flags, name, isOffer, host), streams, relayed)))
        {
            return last == RelayOutcome.Unavailable ? NoRelay : -1;
        }

        new SdpRewriter(run, sdp, flags.Has('c'), ice).Rewrite(relayed, isMarked ? default : Mark.Trim());
        return 1;
    }

    private IcePriority? ReadIcePriority(Run run)
    {
        Value value = _icePriority?.Evaluate(run) ?? (long)IcePriority.None;
        long number = value.IsNull ? (long)IcePriority.Low : value.Number;
        if (number is < (long)IcePriority.None or > (long)IcePriority.Low)
        {
            run.Error($"ice_candidate_priority_avp must hold 0, 1 or 2, and not `{value}`");
            return null;
        }

        return (IcePriority)number;
    }

    private async ValueTask<RelayOutcome> OpenPortsAsync(
        Run run, MediaRelay relay, Negotiation negotiation, List<SdpStream> streams, List<RelayedStream> relayed)
    {
        relayed.Clear();
        foreach (SdpStream stream in streams)
        {
            byte[] command = Write(run, relay, negotiation, stream);
            if (!ControlChannel.Fits(run, command))
            {
                return RelayOutcome.Failed;
            }

            if (await module.AskAsync(run.Worker, relay, command) is not { } answer)
            {
                return RelayOutcome.Unavailable;
            }

            // A relay that names no address is on this host.
            string[] words = answer.Split(' ', StringSplitOptions.RemoveEmptyEntries);
            IpAddress address = run.Socket.Local.Address;
            if (words is not [var digits, ..]
                || !ushort.TryParse(digits, out ushort port)
                || port == 0
                || (words is [_, var named, ..] && !IpAddress.TryParse(named, out address)))
            {
                run.Error($"{relay.Url} gives no port, but answers `{answer}`");
                return RelayOutcome.Failed;
            }

            Text host = negotiation.Host.IsEmpty ? run.Arena.Copy(address.ToString()) : negotiation.Host;
            relayed.Add(new RelayedStream(stream, host, port));
        }

        return RelayOutcome.Done;
    }

    private byte[] Write(Run run, MediaRelay relay, Negotiation negotiation, SdpStream stream)
    {
        (ProxyFlags flags, SessionName name, bool isOffer, _) = negotiation;
        SdpAddress own = SdpAddress.OfConnection(run.Message.Bytes, stream.Connection);
        bool hasV6Sdp = own.IsV6(run.Message.Bytes);
        bool repacketizes = flags.PacketMs is not "" && RtpProxyModule.Has(relay, RelayFeatures.Repacketizing);
        string command = string.Concat(
            isOffer ? "U" : "L",
            flags.Modifiers,
            !flags.Has('x') ? "" : hasV6Sdp ? "EI" : "IE",
            (flags.TrustsSdp ? hasV6Sdp : run.Source.Address.IsV6) ? "6" : "",
            repacketizes ? $"Z{flags.PacketMs}" : "",
            RtpProxyModule.Has(relay, RelayFeatures.CodecLists) ? CodecsOf(run, stream) : "");
        CommandLine line = new CommandLine(command)
            .Add(name.CallId)
            .Add(flags.TrustsSdp ? run.TextOf(own.Host) : Text.From(run.Source.Address.ToString()))
            .Add(PortOf(run, stream))
            .Add(name.FromTag, stream.Index + 1)
            .Add(name.ToTag, stream.Index + 1);
        if (isOffer && !name.ToTag.IsEmpty && !TimeoutSocket.IsEmpty)
        {
            line.Add(TimeoutSocket).Add(_timeoutTag?.EvaluateText(run) ?? default);
        }

        return line.ToBytes();
    }

    /// <param name="Host">What the SDP is to name in place of the relay's address; may be empty.</param>
    private readonly record struct Negotiation(ProxyFlags Flags, SessionName Name, bool IsOffer, Text Host);
}
