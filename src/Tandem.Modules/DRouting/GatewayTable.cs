namespace Tandem.Modules.DRouting;

/// <summary>The gateways, found by their addresses.</summary>
internal sealed class GatewayTable(Gateway[] all)
{
    private readonly Dictionary<IpAddress, Gateway[]> _byAddress = all
        .Where(gateway => !gateway.IsNamed)
        .GroupBy(gateway => gateway.Addresses![0])
        .ToDictionary(sharing => sharing.Key, sharing => sharing.Reverse().ToArray());

    public Gateway[] All => all;

    public Gateway[] Named { get; } = Array.FindAll(all, gateway => gateway.IsNamed);

    /// <summary>A gateway without a port has any.</summary>
    /// <param name="port">Null for any.</param>
    /// <param name="type">Null for any.</param>
    public Gateway? Find(IpAddress address, int? port, long? type) =>
        FindIn(_byAddress.GetValueOrDefault(address), address, port, type) ?? FindIn(Named, address, port, type);

    private static Gateway? FindIn(ReadOnlySpan<Gateway> gateways, IpAddress address, int? port, long? type)
    {
        foreach (Gateway gateway in gateways)
        {
            if ((type is null || type == gateway.Type)
                && (port is null || gateway.Name.Port == 0 || port == gateway.Name.Port)
                && gateway.Addresses.AsSpan().Contains(address))
            {
                return gateway;
            }
        }

        return null;
    }
}
