namespace Tandem.Proxy;

/// <summary>An XAVP holds a value or a list of fields.</summary>
internal sealed class Xavp(string name, Value value, XavpList? fields = null)
{
    public string Name => name;

    /// <summary>Must outlive the run: set it to what <see cref="Value.Keep"/> gives.</summary>
    public Value Value { get; set; } = value;

    public XavpList? Fields { get; set; } = fields;

    /// <summary>A copy under a name, which shares no list with this.</summary>
    public Xavp Copy(string newName) => new(newName, Value, Fields?.Copy());
}

/// <summary>One level of XAVPs. Each name is a stack, whose index 0 is the newest value.</summary>
/// <param name="comparison">Only <c>$xavi</c> ignores case.</param>
internal sealed class XavpList(StringComparison comparison = StringComparison.Ordinal)
{
    private readonly List<Xavp> _items = [];

    /// <summary>Newest first, as Kamailio lists them.</summary>
    public IReadOnlyList<Xavp> Items => _items;

    /// <summary>Copies the value.</summary>
    public Xavp Push(string name, Value value) => Insert(0, new Xavp(name, value.Keep()));

    /// <summary>Pushes an XAVP that holds fields, and gives their list.</summary>
    public XavpList PushFields(string name) => Insert(0, new Xavp(name, Value.Null, new XavpList(comparison))).Fields!;

    /// <param name="position">A place in <see cref="Items"/>.</param>
    public Xavp Insert(int position, Xavp xavp)
    {
        AttributeSet.CheckRoom(_items.Count);
        _items.Insert(position, xavp);
        return xavp;
    }

    public IEnumerable<Xavp> Named(string name) => _items.Where(xavp => name.Equals(xavp.Name, comparison));

    public int Count(string name) => Named(name).Count();

    public Xavp? Find(string name, int index = 0)
    {
        foreach (Xavp xavp in _items)
        {
            if (name.Equals(xavp.Name, comparison) && index-- == 0)
            {
                return xavp;
            }
        }

        return null;
    }

    /// <summary><c>$xavp(name=&gt;field)</c>; null if either is missing.</summary>
    public Value Read(string name, string field) => Find(name)?.Fields?.Find(field)?.Value ?? Value.Null;

    public bool Remove(string name, int index = 0) => Find(name, index) is { } xavp && _items.Remove(xavp);

    /// <param name="position">A place in <see cref="Items"/>.</param>
    public void RemoveAt(int position) => _items.RemoveAt(position);

    public XavpList Copy()
    {
        var copy = new XavpList(comparison);
        copy._items.AddRange(_items.Select(xavp => xavp.Copy(xavp.Name)));
        return copy;
    }

    public int RemoveAll(string name) => _items.RemoveAll(xavp => name.Equals(xavp.Name, comparison));
}
