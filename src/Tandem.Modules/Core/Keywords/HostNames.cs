namespace Tandem.Modules.Core;

/// <summary>
/// The host names that conditions such as <c>src_ip == gw.example.com</c> hold. A condition cannot wait, so each is
/// looked up at the start, and again in the background once its answer is old.
/// </summary>
[Module(ModuleAttribute.Core)]
internal sealed class HostNames(Server server, ProxyEvents events) : Module
{
    private readonly Dictionary<string, Entry> _entries = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Call while the config is loaded.</summary>
    public Entry Watch(string name)
    {
        if (!_entries.TryGetValue(name, out Entry? entry))
        {
            _entries.Add(name, entry = new Entry(name, server.Network.Resolver));
        }

        return entry;
    }

    public override void Start() => events.Starting.Add(async _ =>
    {
        await Task.WhenAll(_entries.Values.Select(entry => entry.LookUp()));
        return true;
    });

    internal sealed class Entry(string name, Resolver resolver)
    {
        private readonly Text _name = Text.From(name);
        private volatile Task<IpAddress[]> _lookup = Task.FromResult<IpAddress[]>([]);
        private volatile IpAddress[] _last = [];

        public Task LookUp() => _lookup = resolver.ResolveAsync(name);

        public bool Has(IpAddress address)
        {
            if (resolver.TryGetCached(_name.Span, out IpAddress[] cached))
            {
                _last = cached;
            }
            else if (_lookup is { IsCompletedSuccessfully: true } done)
            {
                _last = done.Result;
                LookUp();
            }

            return _last.Contains(address);
        }
    }
}
