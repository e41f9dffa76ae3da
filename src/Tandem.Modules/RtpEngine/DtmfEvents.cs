using System.Text.Json;
using Tandem.Script.Runtime;
using Tandem.Script.Variables;

namespace Tandem.Modules.RtpEngine;

/// <summary>Runs <c>event_route[rtpengine:dtmf-event]</c> for each key press that a relay reports.</summary>
[Module("rtpengine")]
[Raises("rtpengine:dtmf-event")]
internal sealed class DtmfEvents(RoutingProgram program) : Module
{
    private const string Prefix = "dtmf_event_";

    private readonly Dictionary<string, WritableVariable?> _variables = [];
    private Endpoint? _local;
    private DatagramServer? _socket;

    /// <summary>The UDP address to which relays report DTMF, by their <c>--dtmf-log-dest</c>.</summary>
    [Parameter("dtmf_events_sock")]
    public void SetSocket(string address) => _local = Endpoint.TryParse(address.Replace("udp:", ""), out Endpoint local)
        ? local
        : throw new ConfigException($"dtmf_events_sock must be an IP address and a port, not `{address}`");

    /// <summary>A variable that gets that field of an event; that of <c>dtmf_event</c> gets the key's code.</summary>
    [Parameter(
        "dtmf_event", "dtmf_event_callid", "dtmf_event_source_tag", "dtmf_event_timestamp", "dtmf_event_source_label",
        "dtmf_event_tags", "dtmf_event_type", "dtmf_event_source_ip", "dtmf_event_duration", "dtmf_event_volume")]
    public void SetVariable(ParameterSite site)
    {
        string field = site.Name.Length > Prefix.Length ? site.Name[Prefix.Length..] : "event";
        _variables[field] = site.Writable();
    }

    public override void Listen()
    {
        if (_local is { } local)
        {
            // The socket passes from program to program, and serves whichever is running.
            DtmfEvents? previous = program.Server.Changeover.Running<DtmfEvents>();
            _socket = previous?._local == local ? previous._socket : Open(program.Server, local);
        }
    }

    public override void Stop()
    {
        if (program.Server.Changeover.Running<DtmfEvents>()?._socket != _socket)
        {
            _socket?.Dispose();
        }
    }

    private static DatagramServer Open(Server server, Endpoint local) =>
        server.Network.ServeDatagrams(local, async report =>
        {
            await server.Workers[0].InvokeAsync(() => new ValueTask<bool>(Raise(server, local, report)));
            return null;
        });

    private static bool Raise(Server server, Endpoint local, byte[] report)
    {
        Worker worker = server.Workers[0];
        if (server.Program is not { } current
            || current.Scope.Modules.Find<DtmfEvents>() is not { } events
            || events._local != local
            || current.FindEventRoute("rtpengine:dtmf-event") is not Route route
            || worker.Gate.Parked >= CallGate.MaxParked / 2)
        {
            return false;
        }

        try
        {
            using JsonDocument json = JsonDocument.Parse(report);
            (string Name, string Text)[] fields =
                [.. json.RootElement.EnumerateObject().Select(field => (field.Name, Spell(field.Value)))];
            worker.RunEvent(current, route, prepare: run => events.SetVariables(run, fields));
            return true;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            worker.Complaints.Write(LogLevel.Error, $"rtpengine: a DTMF event is no JSON object: {error.Message}");
            return false;
        }
    }

    private static string Spell(JsonElement value) => value.ValueKind == JsonValueKind.Array
        ? string.Join(',', value.EnumerateArray().Select(Spell))
        : value.ToString();

    private void SetVariables(Run run, (string Name, string Text)[] fields)
    {
        foreach ((string name, string text) in fields.DistinctBy(field => field.Name))
        {
            _variables.GetValueOrDefault(name)?.Set(run, run.Arena.Copy(text, Origin.Message));
        }
    }
}
