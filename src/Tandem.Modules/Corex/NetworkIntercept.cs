using Tandem.Script.Runtime;

namespace Tandem.Modules.Corex;

/// <summary>Shows the bytes of each message to <c>event_route[network:msg]</c>, which may replace them.</summary>
[Module("corex")]
[Raises("network:msg")]
internal sealed class NetworkIntercept(RoutingProgram program) : Module
{
    private readonly Route? _route = program.FindEventRoute("network:msg");

    /// <summary>Whether <c>event_route[network:msg]</c> runs for each datagram, which is in <c>$mb</c>.</summary>
    [Parameter("nio_intercept", "network_io_intercept")]
    public bool IsOn { get; set; }

    /// <summary><c>event_route[network:msg]</c> does not run for fewer bytes than this.</summary>
    [Parameter("nio_min_msg_len", "min_msg_len")]
    public int LeastLength { get; set; }

    /// <summary>
    /// The AVP in which <c>event_route[network:msg]</c> leaves other bytes to use. Empty text drops the message.
    /// </summary>
    [Parameter("nio_msg_avp", "msg_avp")]
    public AvpName? Replacement { get; set; }

    /// <summary>In <c>event_route[network:msg]</c>, true for bytes that were received.</summary>
    [Function("is_incoming")]
    public static bool IsIncoming(Run run) => run.State<RawDatagram>().Direction == Direction.In;

    public override void Start()
    {
        if (!IsOn)
        {
            return;
        }

        if (_route is null)
        {
            throw new ConfigException(
                "nio_intercept is on, but there is no event_route[network:msg]", "add the route, or set it to 0");
        }

        program.Events.BytesIn += (worker, socket, peer, data) =>
            Filter(worker, new Passage(Direction.In, socket, peer), data);
        program.Events.BytesOut += (worker, socket, peer, data) =>
            Filter(worker, new Passage(Direction.Out, socket, peer), data);
    }

    private ReadOnlySpan<byte> Filter(Worker worker, Passage passage, ReadOnlySpan<byte> data)
    {
        if (data.Length < LeastLength)
        {
            return data;
        }

        Run run = Begin(worker, passage, data);
        ValueTask work = worker.RunEventAsync(run, _route!);
        if (!work.IsCompleted)
        {
            worker.Complete(run, PassOnLaterAsync(run, passage, work));
            return default;
        }

        Text? replacement = FindReplacement(run);
        worker.Complete(run, work);
        return replacement is { } bytes ? bytes.Span : data;
    }

    // Bytes that are SIP are the run's message too, so that textops can search them.
    private Run Begin(Worker worker, Passage passage, ReadOnlySpan<byte> data)
    {
        Run run = worker.Begin(program);
        if (run.Load(data, passage.Socket, passage.Peer) != ParseError.None)
        {
            run.LoadPlaceholder();
            (run.Socket, run.Source, run.Marks) = (passage.Socket, passage.Peer, MessageMarks.UriIsNew);
        }

        run.Connection = worker.Server.Connections.Find(passage.Socket.Transport, passage.Peer, passage.Socket.Local);
        RawDatagram datagram = run.State<RawDatagram>();
        datagram.Bytes = run.Arena.Copy(data, Origin.Message);
        datagram.Direction = passage.Direction;
        run.Observe();
        return run;
    }

    /// <summary>Gives a copy, which outlives the run.</summary>
    private Text? FindReplacement(Run run)
    {
        if (Replacement is not { } name || run.AttributesIfAny?.Avps.Read(name) is not { IsText: true } value)
        {
            return null;
        }

        if (value.Text.Length > Message.MaxLength)
        {
            string reason = $"event_route[network:msg] made it longer than {Message.MaxLength} bytes";
            run.Complain(LogLevel.Error, $"dropped a datagram of {run.Source}: {reason}");
            return Text.Empty;
        }

        return value.Text.Keep();
    }

    private async ValueTask PassOnLaterAsync(Run run, Passage passage, ValueTask work)
    {
        await work;
        Text bytes = FindReplacement(run) ?? run.State<RawDatagram>().Bytes;
        if (bytes.IsEmpty)
        {
            return;
        }

        if (passage.Direction == Direction.Out)
        {
            run.Worker.SendAsIs(program, new Hop(passage.Socket, passage.Peer), bytes.Span);
        }
        else if (passage.Socket.Udp is not null || run.Connection is not null)
        {
            run.Worker.Inbox.Admit(new Inlet(passage.Peer, passage.Socket.Udp, run.Connection), bytes.Span);
        }
    }

    private readonly record struct Passage(Direction Direction, ListenSocket Socket, Endpoint Peer);
}
