using System.Globalization;
using Tandem.Proxy.Gateways;

namespace Tandem.Modules.Dispatcher;

/// <summary>Shows the destinations to the console and the metrics.</summary>
[Module("dispatcher")]
internal sealed class DestinationReport(RoutingProgram program, DispatcherModule dispatcher) : Module
{
    public override void Start() => program.Metrics.AddGateways(() => dispatcher.Table.All.Select(Describe));

    private static GatewayStatus Describe(Destination destination)
    {
        string set = destination.SetId.ToString(CultureInfo.InvariantCulture);
        return new GatewayStatus("dispatcher", set, destination.Uri.ToString(), StateOf(destination.State.Flags))
        {
            Name = destination.Attributes.LoadId.ToString(),
            Latency = destination.Latency.IsMeasured ? TimeSpan.FromMilliseconds(destination.Latency.Estimate) : null,
        };
    }

    private static GatewayState StateOf(DestinationFlags flags) => flags switch
    {
        _ when flags.HasFlag(DestinationFlags.Disabled) => GatewayState.Disabled,
        _ when flags.HasFlag(DestinationFlags.Inactive) => GatewayState.Down,
        _ when flags.HasFlag(DestinationFlags.Trying) => GatewayState.Failing,
        _ => GatewayState.Up,
    };
}
