namespace Tandem.Modules.WebSocket;

[Module("websocket", About = "Serves SIP over WebSocket (RFC 7118) on the TCP and TLS ports.")]
[NoEffect("keepalive_processes", "keepalive_interval", "timer_interval", "rm_delay_interval", "verbose_list")]
[Raises("websocket:closed")]
internal sealed class WebSocketModule(Server server, CoreSettings core) : Module
{
    private const int SipProtocol = 1;

    private WebSocketState _state = null!;

    /// <summary>
    /// What a silent connection is sent: 0 for nothing, 1 for a ping that must be answered, 2 for a pong.
    /// </summary>
    [Parameter("keepalive_mechanism", Min = 0, Max = 2)]
    public int KeepAliveMode { get; set; } = 1;

    /// <summary>The seconds of silence before that; 0 for never.</summary>
    [Parameter("keepalive_timeout", Min = 0, Max = 86400, Runtime = true)]
    public int KeepAliveSeconds { get; set; } = 180;

    /// <summary>What a ping or pong holds, up to 125 bytes. By default it is the Server header.</summary>
    [Parameter("ping_application_data")]
    public Text PingData { get; set; }

    /// <summary>1 for SIP. 2, for MSRP, may be added, but no such connection is accepted.</summary>
    [Parameter("sub_protocols", Min = 1, Max = 3)]
    public int Protocols { get; set; } = SipProtocol;

    /// <summary>
    /// Access-Control-Allow-Origin in the handshake's answer: 0 for none, 1 for any, 2 for the request's.
    /// </summary>
    [Parameter("cors_mode", Min = 0, Max = 2)]
    public int CorsMode { get; set; }

    public byte[] Payload => (PingData.IsEmpty ? core.ServerHeader : PingData).Span is var text
        ? text[..Math.Min(text.Length, WebSocketFrame.MaxControlPayload)].ToArray()
        : [];

    /// <summary>Closes the message's WebSocket, or the one with that id. The usual status is 1000.</summary>
    [Function("ws_close")]
    public static int Close(
        Run run, int status = WebSocketChannel.NormalClosure, string reason = "Normal closure", int? id = null)
    {
        if (status is < 1000 or > 4999)
        {
            return run.Fail($"{status} is not a status from 1000 to 4999");
        }

        if (run.Server.Connections.Find(id ?? run.ConnectionId)?.WebSocket is not { } channel)
        {
            return run.Fail("there is no such WebSocket connection");
        }

        channel.Close(status, reason);
        return 1;
    }

    /// <summary>In <c>event_route[websocket:closed]</c>, the id of the connection.</summary>
    [Variable("ws_conid")]
    public static Value ConnectionId(Run run) => run.Connection is { WebSocket: not null } known ? known.Id : Value.Null;

    /// <summary>
    /// Makes a WebSocket of the HTTP request's connection. A bad request is refused, and ends the script.
    /// </summary>
    [Function("ws_handle_handshake")]
    public int ShakeHands(Run run)
    {
        if (!run.Message.IsHttp || run.Connection is not { WebSocket: null, Link.IsClosed: false } connection)
        {
            run.Error("the message is not an HTTP request on an open connection");
            return 0;
        }

        if ((_state.IsDisabled ? (503, "ws.disable is in force") : Handshake.Check(run.Message)) is var (code, fault))
        {
            Refuse(run, code, fault);
            return 0;
        }

        WriteCors(run);
        Handshake.WriteAcceptance(run.Message, run.ReplyHeaders);
        connection.Upgrade(OwnReply.Write(run, 101, "Switching Protocols"u8, default, RedirectDetails.None));
        _state.Handshakes.Add(run.Worker);
        if (KeepAliveMode != 0 && KeepAliveSeconds > 0)
        {
            Opcode opcode = KeepAliveMode == 1 ? Opcode.Ping : Opcode.Pong;
            _state.Watch(connection, new KeepAlive(connection, opcode, KeepAliveSeconds * 1000L, Payload));
        }

        return 1;
    }

    public override void Validate()
    {
        if ((Protocols & SipProtocol) == 0)
        {
            throw new ConfigException("sub_protocols asks only for MSRP, which Tandem does not have");
        }
    }

    public override void Start() => _state = WebSocketState.Of(server);

    private void Refuse(Run run, int code, string fault)
    {
        _state.Refusals.Add(run.Worker);
        run.Complain(LogLevel.Warning, $"refused a WebSocket from {run.Source}: {fault}");
        run.ReplyHeaders.Write(code == 400 ? Handshake.ProtocolLine : default);
        run.ReplyHeaders.Write(code == 503 ? default : Handshake.VersionLine);
        run.Marks |= MessageMarks.ReplyClose | MessageMarks.ReplyNoConnect;
        StatelessReply.Send(run, code, code == 426 ? "Upgrade Required"u8 : ReasonPhrase.Of(code));
    }

    private void WriteCors(Run run)
    {
        ReadOnlySpan<byte> allowed = CorsMode == 1 ? "*"u8 : Handshake.ValueOf(run.Message, "Origin"u8);
        if (CorsMode != 0 && !allowed.IsEmpty && !allowed.ContainsAny((byte)'\r', (byte)'\n'))
        {
            run.ReplyHeaders.Write("Access-Control-Allow-Origin: "u8);
            run.ReplyHeaders.WriteLine(allowed);
        }
    }
}
