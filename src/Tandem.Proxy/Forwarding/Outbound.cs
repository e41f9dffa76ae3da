using Tandem.Script.Runtime;

namespace Tandem.Proxy;

/// <summary>Writes a message as it is to leave, and shows it to <c>onsend_route</c>.</summary>
internal static class Outbound
{
    /// <summary>
    /// Writes the request for <see cref="Run.Target"/> and <see cref="Run.Outgoing"/> (RFC 3261 16.6) into the
    /// worker's writer. The run's edits stay as they were. Logs a failure.
    /// </summary>
    /// <remarks>One that is too long for UDP may get another <see cref="Run.Outgoing"/> (RFC 3261 18.1.1).</remarks>
    public static bool WriteRequest(Run run, ReadOnlySpan<byte> branch)
    {
        bool fits = WriteRequest(run, branch, run.Outgoing);
        if (fits && run.Settings.Mtu > 0 && run.Worker.Writer.Length > run.Settings.Mtu && FindFallback(run) is { } hop)
        {
            // As in Kamailio, Record-Route stays as it is for UDP.
            fits = WriteRequest(run, branch, hop);
            run.Outgoing = hop;
        }

        return fits;
    }

    /// <summary>The same for a reply, which loses the server's Via (RFC 3261 16.7).</summary>
    public static bool WriteReply(Run run)
    {
        // Most replies pass with no other change.
        if (run.Edits is { IsEmpty: true, IsOverflowed: false }
            && !run.Outgoing.IsReliable
            && !run.Has(MessageMarks.ViaReplyParameters | MessageMarks.OpenMultipart))
        {
            Extent own = ViaEdits.TopOf(run.Message);
            MessageWriter writer = run.Worker.Writer;
            writer.Clear();
            writer.Write(run.Message.Bytes[..own.Start]);
            writer.Write(run.Message.Bytes[own.End..]);
            return true;
        }

        return WriteEditedReply(run);
    }

    /// <summary>Sends a message to <see cref="Run.Outgoing"/>, unless <c>onsend_route</c> drops it.</summary>
    public static ValueTask<ForwardError> SendAsync(Run run, ReadOnlySpan<byte> bytes) =>
        HasOnSendRoute(run) || ConnectingRouteOf(run) is not null
            ? SendScreenedAsync(run, bytes.ToArray())
            : new(Send(run, bytes));

    /// <summary>Gives what is in the worker's writer, or nothing if <c>onsend_route</c> drops it.</summary>
    public static ValueTask<ReadOnlyMemory<byte>> ScreenAsync(Run run) =>
        HasOnSendRoute(run)
            ? RunOnSendAsync(run, run.Program.OnSendRoute!, run.Worker.Writer.Written.ToArray())
            : new(run.Worker.Writer.WrittenMemory);

    private static bool WriteEditedReply(Run run)
    {
        EditMark mark = run.Edits.Mark();
        ViaEdits.RemoveTop(run.Message, run.Edits);
        if (OwnVia.ReplyParameters(run) is { IsEmpty: false } parameters && run.Message.TryGetSecondVia(out Via via))
        {
            run.Edits.Insert(via.Whole.End, parameters);
        }

        return Render(run, mark, default, run.Outgoing.IsReliable);
    }

    private static Hop? FindFallback(Run run)
    {
        Transport transport = run switch
        {
            _ when run.Has(MessageMarks.MtuTcp) => Transport.Tcp,
            _ when run.Has(MessageMarks.MtuTls) => Transport.Tls,
            _ when run.Has(MessageMarks.MtuUdp | MessageMarks.MtuSctp) => Transport.Udp,
            _ => run.Settings.MtuTransport,
        };
        Hop hop = run.Outgoing;
        return !hop.IsReliable
            && transport is Transport.Tcp or Transport.Tls
            && run.Program.Sockets.Choose(transport, hop.Destination.Address, hop.Socket, null, false) is { } socket
                ? Hop.To(run, transport, hop.Destination.Address, hop.Destination.Port, socket)
                : null;
    }

    private static bool WriteRequest(Run run, ReadOnlySpan<byte> branch, in Hop hop)
    {
        Message message = run.Message;
        MessageWriter writer = run.Worker.Writer;
        ref readonly Target target = ref run.Target;
        if (target.Uri.Span.ContainsAny((byte)'\r', (byte)'\n') || !HeaderGuard.IsSafe(target.Path))
        {
            run.Error("the request is not sent: its URI or Path holds a line end");
            return false;
        }

        writer.Clear();
        OwnVia.Write(run, hop.Socket!, branch, writer);
        if (!target.Path.IsEmpty)
        {
            writer.Write("Route: "u8);
            writer.WriteLine(target.Path.Span);
        }

        EditMark mark = run.Edits.Mark();
        run.Edits.Insert(message.Headers[message.IndexOf(HeaderKind.Via)].Line.Start, writer.Written);
        Span<byte> scratch = stackalloc byte[IpAddress.MaxTextLength];
        ViaEdits.MarkSource(message, run.Edits, OwnVia.Received(run, scratch), OwnVia.Rport(run));
        return Render(run, mark, target.Uri.Span, hop.IsReliable);
    }

    private static bool HasOnSendRoute(Run run) =>
        run.Program.OnSendRoute is not null && (run.Message.IsRequest || run.Settings.OnSendSeesReplies);

    private static Route? ConnectingRouteOf(Run run) =>
        run.Outgoing.Socket is { Transport: Transport.Tls }
        && run.Program.Tcp.Tls?.ConnectingRoute is { } route
        && ConnectionSender.Find(run.Program, run.Outgoing) is null
            ? route
            : null;

    private static async ValueTask<ForwardError> SendScreenedAsync(Run run, byte[] bytes)
    {
        if (HasOnSendRoute(run) && (await RunOnSendAsync(run, run.Program.OnSendRoute!, bytes)).IsEmpty)
        {
            return ForwardError.Dropped;
        }

        return ConnectingRouteOf(run) is { } route && (await RunOnSendAsync(run, route, bytes)).IsEmpty
            ? ForwardError.Send
            : Send(run, bytes);
    }

    private static async ValueTask<ReadOnlyMemory<byte>> RunOnSendAsync(Run run, Route route, byte[] bytes)
    {
        run.OutgoingBytes = new Text(bytes, Origin.Message);
        RouteEnd end = await run.RunRouteAsync(route, RouteKind.OnSend);
        run.OutgoingBytes = default;
        return end == RouteEnd.Dropped ? default : bytes;
    }

    private static ForwardError Send(Run run, ReadOnlySpan<byte> bytes) =>
        run.Worker.Send(run.Program, run.Outgoing, bytes) ? ForwardError.None : ForwardError.Send;

    private static bool Render(Run run, EditMark mark, ReadOnlySpan<byte> uri, bool forStream)
    {
        run.Worker.Writer.Clear();
        bool fits = MessageRenderer.Write(run.Message, run.Edits, run.Worker.Writer, uri, context: run, forStream);
        run.Edits.Rollback(mark);
        if (!fits)
        {
            run.Error(
                $"the message is not sent: its edits make it longer than {Message.MaxLength} bytes, or are too many");
        }
        else if (run.Has(MessageMarks.OpenMultipart))
        {
            Multipart.Close(run.Worker.Writer);
        }

        return fits;
    }
}
