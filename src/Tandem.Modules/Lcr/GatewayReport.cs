using System.Globalization;
using Tandem.Proxy.Gateways;

namespace Tandem.Modules.Lcr;

/// <summary>Shows the gateways to the console and the metrics.</summary>
[Module("lcr")]
internal sealed class GatewayReport(RoutingProgram program, LcrModule tables) : Module
{
    public override void Start() => program.Metrics.AddGateways(
        () => tables.Instances.SelectMany(instance => instance.Gateways.All.Select(each => Describe(instance, each))));

    private GatewayStatus Describe(Instance instance, Gateway gateway)
    {
        GatewayRow row = gateway.Row;
        string set = (tables.Is2006 ? row.Owner : instance.Id).ToString(CultureInfo.InvariantCulture);
        string host = row.HostName.IsEmpty ? $"{row.Address?.ToString(brackets: true)}" : row.HostName.ToString();
        string uri = $"{row.Scheme}{host}{(row.Port == 0 ? "" : $":{row.Port}")}{row.TransportParameter}";
        GatewayState state =
            gateway.IsAvailable(program.Server.Network) ? GatewayStatus.StateOf(gateway.Health) : GatewayState.Down;
        return new GatewayStatus("lcr", set, uri, state) { Name = row.Name.ToString() };
    }
}
