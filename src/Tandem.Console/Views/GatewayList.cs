using System.Text.Json.Nodes;
using Tandem.Proxy.Gateways;

namespace Tandem.WebConsole.Views;

/// <summary>The gateways of all modules, a page at a time and those in trouble first.</summary>
internal static class GatewayList
{
    public const int PageSize = 50;

    public static JsonObject Page(IEnumerable<GatewayStatus> gateways, string search, int offset)
    {
        GatewayStatus[] all = [.. gateways];
        GatewayStatus[] found = Array.FindAll(all, gateway => Matches(gateway, search.Trim()));
        IEnumerable<GatewayStatus> page = found.OrderBy(gateway => gateway.State).Skip(offset).Take(PageSize);
        return new JsonObject
        {
            ["states"] = Count(all),
            ["total"] = found.Length,
            ["gateways"] = new JsonArray([.. page.Select(Describe)]),
        };
    }

    /// <summary>How many there are in each state.</summary>
    public static JsonObject Count(IEnumerable<GatewayStatus> gateways)
    {
        var counts = gateways.CountBy(gateway => gateway.State).ToDictionary();
        var states = new JsonObject();
        foreach (GatewayState state in Enum.GetValues<GatewayState>())
        {
            states[NameOf(state)] = counts.GetValueOrDefault(state);
        }

        return states;
    }

    private static string NameOf(GatewayState state) => state.ToString().ToLowerInvariant();

    private static bool Matches(GatewayStatus gateway, string search) =>
        gateway.Module.Equals(search, StringComparison.OrdinalIgnoreCase)
        || gateway.Set.Equals(search, StringComparison.OrdinalIgnoreCase)
        || gateway.Uri.Contains(search, StringComparison.OrdinalIgnoreCase)
        || gateway.Name.Contains(search, StringComparison.OrdinalIgnoreCase);

    private static JsonNode Describe(GatewayStatus gateway) => new JsonObject
    {
        ["module"] = gateway.Module,
        ["set"] = gateway.Set,
        ["name"] = gateway.Name,
        ["uri"] = gateway.Uri,
        ["state"] = NameOf(gateway.State),
        ["latency_ms"] = gateway.Latency?.TotalMilliseconds,
    };
}
