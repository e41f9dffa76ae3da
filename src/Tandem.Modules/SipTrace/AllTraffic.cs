using Tandem.Script.Runtime;
using Tandem.Script.Variables;

namespace Tandem.Modules.SipTrace;

/// <summary>Traces each message as it is on the wire, for <c>trace_mode</c>.</summary>
[Module("siptrace")]
[Raises("siptrace:msg")]
internal sealed class AllTraffic(RoutingProgram program, TraceSettings settings, Tracer tracer) : Module
{
    private readonly Route? _route = program.FindEventRoute("siptrace:msg");

    /// <summary>
    /// In <c>event_route[siptrace:msg]</c>, where a <c>drop</c> leaves the message untraced: <c>direction</c>, or
    /// <c>src_</c> or <c>dst_</c> before <c>addr</c>, <c>host</c>, <c>hostip</c>, <c>port</c> or <c>proto</c>.
    /// </summary>
    [Variable("siptrace", Key = "key")]
    public static Parsed<Variable> Fact(VariableSite site)
    {
        Func<Capture, string>? read = site.Key.Split('_') switch
        {
            ["direction"] => capture => capture.DirectionName,
            ["src", var part] when PartOf(part) is { } of => capture => of(capture.From),
            ["dst", var part] when PartOf(part) is { } of => capture => of(capture.To),
            _ => null,
        };
        if (read is null)
        {
            return new Refusal($"$siptrace has no key `{site.Key}`");
        }

        return new ComputedVariable(machine =>
            ((Run)machine).State<Passing>().Capture is { } capture ? machine.Arena.Copy(read(capture)) : Value.Null);
    }

    // The first to see what arrives and the last to see what leaves, since topoh changes both.
    public override void Start()
    {
        if (settings.ForAllTraffic != Sinks.None)
        {
            program.Events.BytesIn += (worker, socket, peer, data) => See(worker, Direction.In, socket, peer, data);
        }
    }

    public override void Listen()
    {
        if (settings.ForAllTraffic != Sinks.None)
        {
            program.Events.BytesOut += (worker, socket, peer, data) => See(worker, Direction.Out, socket, peer, data);
        }
    }

    private static Func<Terminal, string>? PartOf(string name) => name switch
    {
        "addr" => end => end.ToString(),
        "host" => end => end.Address.Address.ToString(brackets: true),
        "hostip" => end => end.Address.Address.ToString(),
        "port" => end => $"{end.Address.Port}",
        "proto" => end => end.Protocol,
        _ => null,
    };

    private ReadOnlySpan<byte> See(
        Worker worker, Direction direction, ListenSocket socket, Endpoint peer, ReadOnlySpan<byte> data)
    {
        // Keep-alives and STUN begin with no letter.
        if (!settings.IsOn || data.TrimStart("\r\n"u8) is not [var first, ..] || !char.IsAsciiLetter((char)first))
        {
            return data;
        }

        Capture capture = settings.Passing(direction, socket, peer);
        if (_route is null)
        {
            tracer.Trace(worker, capture, data, settings.ForAllTraffic);
            return data;
        }

        Run run = worker.Begin(program);
        if (run.Load(data, socket, direction == Direction.In ? peer : socket.Local) != ParseError.None)
        {
            worker.Complete(run, default);
            return data;
        }

        // If the route parks, the message's own call must not wait for it.
        run.CallKey = ~run.CallIdKey;
        run.State<Passing>().Capture = capture;
        worker.Complete(run, AskAsync(run, capture));
        return data;
    }

    private async ValueTask AskAsync(Run run, Capture capture)
    {
        Message message = run.Message;
        if (await run.Worker.AskEventAsync(run, _route!) != RouteEnd.Dropped)
        {
            tracer.Trace(run.Worker, capture, message.Bytes, settings.ForAllTraffic);
        }
    }

    private sealed class Passing : RunState
    {
        public Capture? Capture { get; set; }

        public override void Reset() => Capture = null;
    }
}
