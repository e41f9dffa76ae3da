using Tandem.Proxy.Media;

namespace Tandem.Modules.RtpEngine;

/// <summary>One command about a run's call, ready to be written for any relay. It ends with the run.</summary>
internal sealed record NgCommand(NgOperation Operation, NgFlags Flags, Text CallId, Text FromTag, Text ToTag)
{
    private static readonly Text Directional = Text.From("directional");

    public Text ViaBranch { get; init; }

    public Text Sdp { get; init; }

    /// <summary>The deletion of one branch or dialog leaves the rest of the call, unless a BYE ends that.</summary>
    public SessionChange ChangeFor(Message message)
    {
        if (Operation != NgOperation.Delete)
        {
            return Operation == NgOperation.Offer ? SessionChange.Opens : SessionChange.None;
        }

        bool isWhole = (ViaBranch.IsEmpty && ToTag.IsEmpty) || MediaSteps.MethodOf(message) == SipMethod.Bye;
        return isWhole ? SessionChange.Ends : SessionChange.None;
    }

    /// <summary>Takes the call and its parties from the flags, and else from the message.</summary>
    public static Parsed<NgCommand> For(Run run, NgOperation operation, NgFlags flags)
    {
        Message message = run.Message;
        Text from = flags.FromTag.IsEmpty ? run.TextOf(message.FromTag) : flags.FromTag;
        Text to = flags.ToTag.IsEmpty ? run.TextOf(message.ToTag) : flags.ToTag;
        if (from.IsEmpty)
        {
            return new Refusal("the message has no From tag");
        }

        operation = flags.ForcesAnswer && operation == NgOperation.Offer ? NgOperation.Answer : operation;
        Addressing ownerOfTo = message.IsRequest ? Addressing.Receiver : Addressing.Sender;
        bool isSwapped = !flags.IsDirectional && operation.Addressing == ownerOfTo;
        if (isSwapped && to.IsEmpty)
        {
            return new Refusal("the message has no To tag");
        }

        if (operation.Addressing == Addressing.Everyone && flags.IsDirectional)
        {
            flags.AddFlag(Directional);
        }

        (from, to) = operation.Addressing switch
        {
            Addressing.Dialog when !flags.IncludesToTag => (from, default),
            Addressing.Everyone when !flags.IsDirectional => (default, default),
            Addressing.NewSubscriber => (flags.FromTag, flags.ToTag),
            Addressing.Subscriber => (flags.FromTag, to),
            _ => isSwapped ? (to, from) : (from, to),
        };
        Text callId = flags.CallId.IsEmpty ? run.TextOf(message.CallId) : flags.CallId;
        return new NgCommand(operation, flags, callId, from, to);
    }

    public byte[] Write(Run run)
    {
        MessageWriter output = run.Worker.Writer;
        output.Clear();
        var writer = new BencodeWriter(output);
        writer.BeginDictionary();
        writer.Write("supports"u8);
        writer.BeginList();
        writer.Write("load limit"u8);
        writer.End();
        writer.WriteIfAny("sdp"u8, Sdp.Span);
        Flags.WriteTo(writer);
        WriteSource(Flags.ReceivedFrom ?? run.Source.Address, writer);
        writer.Write("call-id"u8, CallId);
        writer.WriteIfAny("via-branch"u8, ViaBranch.Span);
        writer.WriteIfAny("from-tag"u8, FromTag.Span);
        writer.WriteIfAny("to-tag"u8, ToTag.Span);
        writer.Write("command"u8, Operation.Name);

        // Only a relay that reads the flags itself has a use for this, and an older one warns of it.
        if (Flags.Unread is not null)
        {
            writer.WriteIfAny("sip-message-type"u8, run.Message.IsRequest ? "sip_request"u8 : "sip_reply"u8);
        }

        writer.End();
        return output.Written.ToArray();
    }

    private static void WriteSource(IpAddress source, BencodeWriter writer)
    {
        Span<byte> room = stackalloc byte[IpAddress.MaxTextLength];
        writer.Write("received-from"u8);
        writer.BeginList();
        writer.Write(source.IsV6 ? "IP6"u8 : "IP4"u8);
        writer.Write(room[..source.Format(room)]);
        writer.End();
    }
}
