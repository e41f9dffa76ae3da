namespace Tandem.Modules.Lcr;

/// <summary>The gateways of one instance, in the order of their addresses; those without one come first.</summary>
internal sealed class GatewayList
{
    public const int MaxCount = ushort.MaxValue;

    private readonly Gateway[] _gateways;
    private readonly Dictionary<long, int> _byId = [];
    private readonly Dictionary<IpAddress, int> _firstByAddress = [];

    public GatewayList(IEnumerable<GatewayRow> rows)
    {
        _gateways =
        [
            .. rows.OrderBy(row => (row.Address?.IsV6, row.Address?.Bits, row.Id)).Select(row => new Gateway(row)),
        ];
        foreach ((int index, Gateway gateway) in _gateways.Index())
        {
            _byId[gateway.Row.Id] = index;
            if (gateway.Row.Address is { } address)
            {
                _firstByAddress.TryAdd(address, index);
            }
        }
    }

    public IReadOnlyList<Gateway> All => _gateways;

    public bool AllHaveAddresses => _gateways is not [{ Row.Address: null }, ..];

    public Gateway this[int index] => _gateways[index];

    public bool TryGetIndex(long id, out int index) => _byId.TryGetValue(id, out index);

    public Gateway? Find(long id) => TryGetIndex(id, out int index) ? _gateways[index] : null;

    public ReadOnlySpan<Gateway> At(IpAddress address)
    {
        if (!_firstByAddress.TryGetValue(address, out int first))
        {
            return [];
        }

        int end = first + 1;
        while (end < _gateways.Length && _gateways[end].Row.Address == address)
        {
            end++;
        }

        return _gateways.AsSpan(first..end);
    }
}
