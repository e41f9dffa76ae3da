using Tandem.Script.Binding;

namespace Tandem.Proxy;

/// <summary>The name of an AVP. Case is ignored, and <c>i:1</c> is not <c>s:1</c>.</summary>
internal readonly record struct AvpName(string Name, bool IsNumeric = false) : IArgument<AvpName>
{
    /// <summary>Reads <c>name</c>, <c>s:name</c> or <c>i:1</c>, by itself or inside <c>$avp(…)</c>.</summary>
    public static Parsed<AvpName> Parse(Text text, Scope scope)
    {
        string name = text.Trim().ToString();
        if (name.StartsWith("$avp(", StringComparison.Ordinal) && name.EndsWith(')'))
        {
            name = name[5..^1].Trim();
        }

        return name switch
        {
            ['i' or 'I', ':', .. var digits] => uint.TryParse(digits, out uint number)
                ? new AvpName($"{number}", IsNumeric: true)
                : new Refusal($"`{name}` is not an AVP's number"),
            ['s' or 'S', ':', _, ..] => new AvpName(name[2..]),
            [] or ['$', ..] => new Refusal($"`{text}` does not name an AVP", "write it as `$avp(name)`"),
            _ => scope.Modules.Require<AvpAliases>().Resolve(name),
        };
    }

    public bool Equals(AvpName other) =>
        IsNumeric == other.IsNumeric && string.Equals(Name, other.Name, StringComparison.OrdinalIgnoreCase);

    public override int GetHashCode() => Name.GetHashCode(StringComparison.OrdinalIgnoreCase);

    public override string ToString() => IsNumeric ? $"i:{Name}" : Name;
}

internal sealed class Avp(AvpName name, Value value)
{
    public AvpName Name => name;

    /// <summary>Must outlive the run: set it to what <see cref="Value.Keep"/> gives.</summary>
    public Value Value { get; set; } = value;

    /// <summary>The bits of <c>setavpflag</c>.</summary>
    public uint Flags { get; set; }
}

/// <summary>The AVPs of a message or its transaction. Each name is a stack, with the newest value at 0.</summary>
internal sealed class AvpList
{
    private readonly List<Avp> _items = [];

    /// <summary>Oldest first.</summary>
    public IReadOnlyList<Avp> Items => _items;

    /// <summary>Copies the value.</summary>
    public void Push(AvpName name, Value value)
    {
        AttributeSet.CheckRoom(_items.Count);
        _items.Add(new Avp(name, value.Keep()));
    }

    public int Count(AvpName name) => _items.Count(avp => avp.Name == name);

    public Avp? Find(AvpName name, int index = 0)
    {
        for (int i = _items.Count - 1; i >= 0; i--)
        {
            if (_items[i].Name == name && index-- == 0)
            {
                return _items[i];
            }
        }

        return null;
    }

    public Value Read(AvpName name, int index = 0) => Find(name, index)?.Value ?? Value.Null;

    public bool Remove(AvpName name, int index = 0) => Find(name, index) is { } avp && _items.Remove(avp);

    public int RemoveAll(AvpName name) => _items.RemoveAll(avp => avp.Name == name);

    public int RemoveAll(Predicate<Avp> match) => _items.RemoveAll(match);
}
