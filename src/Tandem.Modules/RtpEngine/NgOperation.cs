namespace Tandem.Modules.RtpEngine;

/// <summary>How a command says which party of the call it is about.</summary>
internal enum Addressing
{
    /// <summary>The message's sender is the from-tag.</summary>
    Sender,

    /// <summary>The message's receiver, who made the offer, is the from-tag.</summary>
    Receiver,

    /// <summary>The tag of From alone, unless the flags ask for that of To.</summary>
    Dialog,

    /// <summary>All parties, unless the flags name one.</summary>
    Everyone,

    /// <summary>A listener, who is new, or else is the to-tag.</summary>
    NewSubscriber,
    Subscriber,
}

/// <summary>What a command does with a session description.</summary>
internal enum SdpUse
{
    None,
    Sends,
    Rewrites,
}

/// <summary>A command of the ng protocol.</summary>
internal sealed class NgOperation(string name, Addressing addressing, SdpUse sdp = SdpUse.None)
{
    public static NgOperation Offer { get; } = new("offer", Addressing.Sender, SdpUse.Rewrites);

    public static NgOperation Answer { get; } = new("answer", Addressing.Receiver, SdpUse.Rewrites);

    /// <summary>An offer of trickled ICE candidates (RFC 8840), for which no SDP comes back.</summary>
    public static NgOperation Info { get; } = new("offer", Addressing.Sender, SdpUse.Sends);

    public static NgOperation Delete { get; } = new("delete", Addressing.Dialog);

    public static NgOperation Query { get; } = new("query", Addressing.Sender);

    public static NgOperation Connect { get; } = new("connect", Addressing.Sender);

    public static NgOperation StartRecording { get; } = new("start recording", Addressing.Sender);

    public static NgOperation StopRecording { get; } = new("stop recording", Addressing.Sender);

    public static NgOperation BlockDtmf { get; } = new("block DTMF", Addressing.Everyone);

    public static NgOperation UnblockDtmf { get; } = new("unblock DTMF", Addressing.Everyone);

    public static NgOperation BlockMedia { get; } = new("block media", Addressing.Everyone);

    public static NgOperation UnblockMedia { get; } = new("unblock media", Addressing.Everyone);

    public static NgOperation SilenceMedia { get; } = new("silence media", Addressing.Everyone);

    public static NgOperation UnsilenceMedia { get; } = new("unsilence media", Addressing.Everyone);

    public static NgOperation StartForwarding { get; } = new("start forwarding", Addressing.Everyone);

    public static NgOperation StopForwarding { get; } = new("stop forwarding", Addressing.Everyone);

    public static NgOperation PlayMedia { get; } = new("play media", Addressing.Sender);

    public static NgOperation StopMedia { get; } = new("stop media", Addressing.Sender);

    public static NgOperation PlayDtmf { get; } = new("play DTMF", Addressing.Sender);

    public static NgOperation SubscribeRequest { get; } = new("subscribe request", Addressing.NewSubscriber);

    public static NgOperation SubscribeAnswer { get; } = new("subscribe answer", Addressing.Subscriber, SdpUse.Sends);

    public static NgOperation Unsubscribe { get; } = new("unsubscribe", Addressing.Subscriber);

    public Text Name { get; } = Text.From(name);

    public Addressing Addressing => addressing;

    public SdpUse Sdp => sdp;
}
