namespace Tandem.Proxy;

/// <summary>A program's other names for AVPs, which hold wherever an AVP is named.</summary>
[Module(ModuleAttribute.Core)]
internal sealed class AvpAliases
{
    private readonly Dictionary<string, AvpName> _names = new(StringComparer.OrdinalIgnoreCase);

    public void Add(string alias, AvpName name) => _names[alias] = name;

    /// <summary>The AVP of that alias, or else of that name.</summary>
    public AvpName Resolve(string name) => _names.GetValueOrDefault(name, new AvpName(name));
}
