using Tandem.Proxy.Gateways;
using Tandem.Proxy.Transactions;
using Tandem.Script.Binding;

namespace Tandem.Modules.Lcr;

/// <summary>Takes a gateway out of use, for a time or until it answers a ping.</summary>
[Module("lcr")]
internal sealed class FailedGateways(RoutingProgram program, Scope scope, LcrModule tables, LcrSettings settings)
    : Module
{
    private TransactionLayer? _layer;
    private ReplyCodes _aliveCodes = ReplyCodes.Success;
    private Prober<Gateway>? _prober;

    /// <summary>The replies to a ping that bring a gateway back besides 2xx, with commas between.</summary>
    [Parameter("ping_valid_reply_codes")]
    public string AliveCodes { get; set; } = "";

    /// <summary>The From URI of a ping.</summary>
    [Parameter("ping_from")]
    public Text From { get; set; } = Text.From("sip:pinger@localhost");

    /// <summary>The socket from which pings leave; empty leaves the choice to the server.</summary>
    [Parameter("ping_socket")]
    public Text SocketName { get; set; }

    public override void Validate()
    {
        if (settings.TracksGateway && (settings.InstanceAvp is null || settings.CurrentAvp is null))
        {
            throw new ConfigException("defunct_capability and ping_interval need lcr_id_avp and defunct_gw_avp");
        }

        if (settings.PingInterval == 0)
        {
            return;
        }

        if (settings.FailureThreshold < 1)
        {
            throw new ConfigException($"ping_inactivate_threshold must be at least 1, not {settings.FailureThreshold}");
        }

        _layer = scope.Modules.Require<TransactionLayer>();
        _aliveCodes = ReplyCodes.ParseList(AliveCodes).OrThrow();
    }

    public override void Start()
    {
        if (_layer is not null)
        {
            ListenSocket? socket = FindSocket();
            _prober = new(_layer, TimeSpan.FromSeconds(settings.PingInterval), () => Round(socket), Report);
            _prober.Start();
        }
    }

    public override void Stop() => _prober?.Stop();

    /// <summary>Leaves out the gateway of the last <c>next_gw</c> for so many seconds, or until a reload.</summary>
    [Function("defunct_gw", Routes.Request | Routes.Failure)]
    public int Defunct(Run run, [Literal] Value period)
    {
        if (!settings.AllowsDefunct)
        {
            return run.Fail("set the parameter defunct_capability first");
        }

        if (LcrModule.NumberIn(period) is not (>= 0 and <= int.MaxValue and var seconds))
        {
            return run.Fail($"`{period}` is not a number of seconds");
        }

        Gateway? gateway = Current(run);
        gateway?.Defunct(run.Server.Network, (int)seconds);
        return gateway is null ? -1 : 1;
    }

    /// <summary>
    /// Counts a failure of the gateway of the last <c>next_gw</c>. At <c>ping_inactivate_threshold</c> it is left out
    /// until it answers a ping, or until a reload.
    /// </summary>
    [Function("inactivate_gw", Routes.Request | Routes.Failure)]
    public int Inactivate(Run run)
    {
        if (_layer is null)
        {
            return run.Fail("set the parameter ping_interval first");
        }

        if (Current(run) is not { } gateway)
        {
            return -1;
        }

        if (gateway.Health.Fail(settings.FailureThreshold))
        {
            run.Log(LogLevel.Notice, "lcr", $"gateway {gateway.Row.Id} at {UriOf(gateway.Row)} is inactive");
        }

        return 1;
    }

    private static Text UriOf(GatewayRow row)
    {
        string host = row.Address?.ToString(brackets: true) ?? row.HostName.ToString();
        string port = row.Port == 0 ? "" : $":{row.Port}";
        return Text.From($"{row.Scheme}{host}{port}{row.TransportParameter}", Origin.Service);
    }

    private Gateway? Current(Run run)
    {
        Value instance = run.Avps.Read(settings.InstanceAvp!.Value);
        Value id = run.Avps.Read(settings.CurrentAvp!.Value);
        Gateway? gateway = id.IsNull ? null : tables.Find(instance.Number)?.Gateways.Find(id.Number);
        if (gateway is null)
        {
            run.Error(id.IsNull ? "next_gw has chosen no gateway" : $"instance {instance} has no gateway {id}");
        }

        return gateway;
    }

    private ListenSocket? FindSocket()
    {
        ListenSocket? socket = !SocketName.IsEmpty && SocketAddress.TryParse(SocketName, out SocketAddress address)
            ? program.Sockets.Find(address)
            : null;
        if (socket is null && !SocketName.IsEmpty)
        {
            program.Server.Log.Write(
                LogLevel.Warning, "lcr", $"ping_socket `{SocketName}` is not listened on, so pings leave from any");
        }

        return socket;
    }

    private IEnumerable<(Gateway, Probe)> Round(ListenSocket? socket) => tables.Instances
        .SelectMany(instance => instance.Gateways.All)
        .Where(gateway => !gateway.Health.IsUp)
        .Select(gateway => (gateway, new Probe(UriOf(gateway.Row), From) { Socket = socket }));

    private void Report(Worker worker, Gateway gateway, ProbeOutcome outcome)
    {
        if (_aliveCodes.Contains(outcome.Code) && gateway.Health.Succeed(threshold: 1))
        {
            worker.Server.Log.Write(
                LogLevel.Notice, "lcr", $"gateway {gateway.Row.Id} at {UriOf(gateway.Row)} is active again");
        }
    }
}
