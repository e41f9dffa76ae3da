namespace Tandem.Proxy.Transactions;

/// <summary>Writes the CANCEL and the ACKs of a branch.</summary>
internal static class HopByHop
{
    public static void WriteCancel(Transaction transaction, Branch branch, MessageWriter writer)
    {
        writer.Clear();
        if (transaction.Settings.CutsFromSentInvite)
        {
            HopRequest.WriteCancel(
                branch.Request, writer, branch.CancelReason, transaction.Settings.ExtraHeaderPrefix.Span);
        }
        else
        {
            Rebuild(transaction, branch, "CANCEL"u8, null, writer);
        }
    }

    /// <summary>The ACK of a failure.</summary>
    public static void WriteAck(Transaction transaction, Branch branch, Message reply, MessageWriter writer)
    {
        writer.Clear();
        if (transaction.Settings.CutsFromSentInvite)
        {
            HopRequest.WriteAck(branch.Request, reply, writer, transaction.Settings.ExtraHeaderPrefix.Span);
        }
        else
        {
            Rebuild(transaction, branch, "ACK"u8, reply, writer);
        }
    }

    /// <summary>
    /// Acknowledges the 2xx to a local INVITE, by the route set and Contact that it gives (RFC 3261 13.2.2.4).
    /// </summary>
    public static async ValueTask AcknowledgeAnswerAsync(Run run, Transaction transaction, Branch branch)
    {
        Message reply = run.Message;
        Text uri = Contact.TryParse(reply.Bytes, reply.ValueOf(HeaderKind.Contact), out Contact contact)
            ? run.TextOf(contact.Uri)
            : run.Arena.Copy(branch.Target.Uri);
        List<Text> routes = RouteSet(run);
        Text next = routes is [var first, ..] ? UriOf(first) : uri;
        if (routes.Count > 0 && SipUri.TryParse(next.Span, out SipUri top) && !top.Lr.IsPresent)
        {
            // RFC 3261 12.2.1.1: a strict router goes into the request line.
            routes = [.. routes[1..], Text.From($"<{uri}>")];
            uri = next;
        }

        Hop hop = transaction.Settings.LocalAckMode switch
        {
            0 => await Hop.ResolveAsync(run, next, branch.Hop.Socket),
            1 => branch.Hop,
            _ => new Hop(run.Socket, run.Source) { ConnectionId = run.ConnectionId },
        };
        Message invite = Parse(branch.Request);
        MessageWriter writer = run.Worker.Writer;
        writer.Clear();
        WriteStart("ACK"u8, uri.Span, invite, writer);
        if (routes.Count > 0)
        {
            writer.WriteLine(Text.From($"Route: {string.Join(",", routes)}").Span);
        }

        WriteIdentity(invite, reply, writer);
        writer.WriteLine("Max-Forwards: 70"u8);
        WriteCSeq("ACK"u8, invite, writer);
        WriteEnd(transaction, default, writer);
        transaction.Send(hop, writer.Written);
    }

    private static List<Text> RouteSet(Run run)
    {
        var routes = new List<Text>();
        foreach (HeaderValue value in run.Message.Values(HeaderKind.RecordRoute))
        {
            routes.Insert(0, run.TextOf(value.Value));
        }

        return routes;
    }

    private static Text UriOf(Text route) =>
        NameAddress.TryParse(route.Span, out NameAddress address)
            ? route.Slice(address.Uri.Start, address.Uri.Length)
            : route;

    // With reparse_invite off, Kamailio builds them from the request as it was received.
    private static void Rebuild(
        Transaction transaction, Branch branch, ReadOnlySpan<byte> method, Message? reply, MessageWriter writer)
    {
        Message sent = Parse(branch.Request);
        Message received = Parse(transaction.Request.Bytes);
        Message source = transaction.Options.UsesSentHeaders ? sent : received;
        WriteStart(method, sent[sent.RequestUri], sent, writer);
        WriteIdentity(source, reply ?? source, writer);
        WriteCSeq(method, source, writer);
        writer.WriteLine("Max-Forwards: 70"u8);
        for (int i = received.IndexOf(HeaderKind.Route); i >= 0; i = received.IndexOf(HeaderKind.Route, i))
        {
            writer.Write(received[received.Headers[i].Line]);
        }

        WriteEnd(transaction, reply is null ? branch.CancelReason : default, writer);
    }

    private static void WriteStart(
        ReadOnlySpan<byte> method, ReadOnlySpan<byte> uri, Message invite, MessageWriter writer)
    {
        writer.Write(method);
        writer.Write(' ');
        writer.Write(uri);
        writer.WriteLine(" SIP/2.0"u8);
        Copy(invite, HeaderKind.Via, writer);
    }

    private static void WriteIdentity(Message invite, Message reply, MessageWriter writer)
    {
        Copy(invite, HeaderKind.From, writer);
        Copy(invite, HeaderKind.CallId, writer);
        Copy(reply, HeaderKind.To, writer);
    }

    private static void WriteCSeq(ReadOnlySpan<byte> method, Message invite, MessageWriter writer)
    {
        writer.Write("CSeq: "u8);
        writer.Write(invite.TryGetCSeq(out CSeq cseq) ? invite[cseq.NumberText] : default);
        writer.Write(' ');
        writer.WriteLine(method);
    }

    private static void WriteEnd(Transaction transaction, ReadOnlySpan<byte> extraHeaders, MessageWriter writer)
    {
        if (transaction.Layer.Program.Settings is { Signs: true } settings)
        {
            writer.WriteLine(settings.UserAgentHeader.Span);
        }

        writer.WriteLine("Content-Length: 0"u8);
        writer.WriteLine(extraHeaders);
    }

    private static void Copy(Message message, HeaderKind kind, MessageWriter writer)
    {
        if (message.IndexOf(kind) is >= 0 and var index)
        {
            writer.Write(message[message.Headers[index].Line]);
        }
    }

    private static Message Parse(ReadOnlySpan<byte> bytes)
    {
        var message = new Message();
        message.Load(bytes);
        return message;
    }
}
