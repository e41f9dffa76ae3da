using Tandem.Script.Binding;

namespace Tandem.Proxy;

/// <summary>A program's other names for AVPs, which hold wherever an AVP is named.</summary>
[Module(ModuleAttribute.Core)]
internal sealed class AvpAliases(Scope scope)
{
    private readonly Dictionary<string, AvpName> _names = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Takes <c>alias=s:name;alias=i:number</c>. Throws <see cref="ConfigException"/>.</summary>
    public void Add(Text list)
    {
        Text Part(Extent extent) => list.Slice(extent.Start, extent.Length);
        foreach (Parameter alias in new ParameterList(list.Span))
        {
            if (alias.Name.IsEmpty || alias.Value.IsEmpty)
            {
                throw new ConfigException($"`{Part(alias.Whole)}` is not an alias", "write `alias=s:name`");
            }

            _names[Part(alias.Name).ToString()] = AvpName.Parse(Part(alias.Value), scope).OrThrow();
        }
    }

    public AvpName? Find(string alias) => _names.TryGetValue(alias, out AvpName name) ? name : null;

    /// <summary>The AVP of that alias, or else of that name.</summary>
    public AvpName Resolve(string name) => Find(name) ?? new AvpName(name);
}
