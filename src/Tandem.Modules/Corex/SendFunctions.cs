namespace Tandem.Modules.Corex;

/// <summary>Sends bytes as they are: as in Kamailio, past <c>onsend_route</c> and <c>network:msg</c>.</summary>
[Module("corex")]
internal static class SendFunctions
{
    /// <summary>
    /// Sends the message as it was received, with no edits and no Via of the server's, over UDP to
    /// <c>host[:port]</c>, or else to <c>$du</c> or the Request-URI.
    /// </summary>
    [Function("send_udp", Routes.Request | Routes.Failure)]
    [Function("send", Routes.Request | Routes.Failure)]
    public static ValueTask<bool> SendOverUdp(Run run, Text address = default) =>
        SendMessageAsync(run, address, Transport.Udp);

    /// <summary>As <c>send_udp</c>, over TCP. Its Content-Length is made right.</summary>
    [Function("send_tcp", Routes.Request | Routes.Failure)]
    public static ValueTask<bool> SendOverTcp(Run run, Text address = default) =>
        SendMessageAsync(run, address, Transport.Tcp);

    /// <summary>Sends any text to the host of a SIP URI.</summary>
    [Function("send_data")]
    public static async ValueTask<bool> SendData(Run run, Text uri, Text data) =>
        Send(run, await Hop.ResolveAsync(run, uri, forced: null), data.Span);

    /// <summary>As <c>send_data</c>, from a socket that is written as for <c>$fs</c>.</summary>
    [Function("sendx")]
    public static async ValueTask<bool> SendDataFrom(Run run, Text uri, Text socket, Text data)
    {
        ListenSocket? forced = null;
        return (socket.IsEmpty || SocketFunctions.TryFind(run, socket, out forced))
            && Send(run, await Hop.ResolveAsync(run, uri, forced), data.Span);
    }

    private static async ValueTask<bool> SendMessageAsync(Run run, Text address, Transport transport)
    {
        ListenSocket? forced = run.Target.Socket;
        if (address.IsEmpty)
        {
            return SendMessage(run, await Hop.ResolveAsync(run, run.Target.NextHop, forced, transport));
        }

        if (!SocketAddress.TryParse(address, out SocketAddress given) || given.Transport != Transport.None)
        {
            run.Error($"cannot send to `{address}`: it is not host[:port]");
            return false;
        }

        // The manual has 5060 here, and so no SRV record.
        given = given with { Transport = transport, Port = given.Port == 0 ? transport.DefaultPort() : given.Port };
        return SendMessage(run, await Hop.ResolveAsync(run, given, forced));
    }

    // On a stream, a wrong length would make a message of the body's rest, or swallow the next one.
    private static bool SendMessage(Run run, in Hop hop)
    {
        MessageWriter writer = run.Worker.Writer;
        writer.Clear();
        writer.Write(run.Message.Bytes);
        if (hop.IsReliable)
        {
            MessageRenderer.CorrectContentLength(writer, 0);
        }

        return Send(run, hop, writer.Written);
    }

    private static bool Send(Run run, in Hop hop, ReadOnlySpan<byte> data)
    {
        if (hop.Error != ForwardError.None)
        {
            return false;
        }

        bool isSent = run.Worker.SendAsIs(run.Program, hop, data);
        if (!isSent)
        {
            run.Error($"cannot send {data.Length} bytes from {hop.Socket} to {hop.Destination}");
        }

        return isSent;
    }
}
