using Tandem.Proxy.Gateways;
using Tandem.Proxy.Transactions;

namespace Tandem.Modules.Dispatcher;

/// <summary>Probes destinations, and changes their states by the outcome.</summary>
[Module("dispatcher")]
internal sealed class Probing(
    RoutingProgram program, DispatcherModule dispatcher, ProbeSettings settings, StateEvents events) : Module
{
    private const int RequestTimeout = 408;

    private static readonly StateCause NotSent = new(500, Text.From("Sending keepalive failed"), IsReply: false);

    private Prober<Destination>? _prober;

    public override void Validate()
    {
        if (settings.IsOn)
        {
            TransactionLayer layer = program.Scope.Modules.Require<TransactionLayer>();
            _prober = new Prober<Destination>(layer, TimeSpan.FromSeconds(settings.IntervalSeconds), Round, Report);
        }
    }

    public override void Start() => _prober?.Start();

    public override void Stop() => _prober?.Stop();

    private static Text Either(Text own, Text common) => own.IsEmpty ? common : own;

    private IEnumerable<(Destination, Probe)> Round() => dispatcher.Table.All
        .TakeWhile(_ => dispatcher.State.PingState != 0)
        .Where(each => !each.Options.HasFlag(DestinationFlags.NoProbes) && settings.Probes(each.State.Flags))
        .Select(each => (each, ProbeOf(each)));

    private Probe ProbeOf(Destination destination) =>
        new(destination.Uri, Either(destination.Attributes.PingFrom, settings.From))
        {
            Method = settings.Method,
            NextHop = Either(destination.Attributes.OutboundProxy, settings.OutboundProxy),
            Socket = destination.PingSocket,
            Timeout = settings.Timeout,
        };

    private void Report(Worker worker, Destination probed, ProbeOutcome outcome)
    {
        // A timeout may take longer than the time between two reloads.
        if (dispatcher.Table.Find(probed) is not { } destination)
        {
            return;
        }

        if (!outcome.IsSent)
        {
            worker.Complaints.Write(LogLevel.Error, $"dispatcher cannot probe {destination.Uri}: {outcome.Reason}");
        }
        else if (settings.MeasuresLatency)
        {
            Measure(destination.Latency, outcome);
        }

        if (destination.State.Report(settings.AliveCodes.Contains(outcome.Code), settings) is { } change)
        {
            Value reason = outcome.IsAnswered ? outcome.Reason : Value.Null;
            StateCause cause = outcome.IsSent ? new StateCause(outcome.Code, reason, outcome.IsAnswered) : NotSent;
            events.RaiseForProbe(worker, destination, change, cause);
        }
    }

    private void Measure(LatencyStats latency, ProbeOutcome outcome)
    {
        if (outcome.Code == RequestTimeout || !outcome.IsAnswered)
        {
            latency.AddTimeout();
        }
        else
        {
            latency.Add((int)outcome.Latency.TotalMilliseconds, settings.AlphaThousandths / 1000.0);
        }
    }
}
