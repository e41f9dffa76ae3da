namespace Tandem.Proxy;

/// <summary>
/// Enumerates the values of one AVP, newest first. Meanwhile the current value may be removed, and others may be
/// pushed, which it does not see. The default has no values.
/// </summary>
internal struct AvpStack(List<AvpEntry> items, AvpName name, int start, int end)
{
    private int _position = end;

    public readonly AvpEntry Current => items[_position];

    public readonly AvpEntry? Newest => At(0);

    public readonly bool IsEmpty => Newest is null;

    public readonly int Count
    {
        get
        {
            int count = 0;
            foreach (AvpEntry _ in this)
            {
                count++;
            }

            return count;
        }
    }

    /// <summary>The newest is at 0, and the oldest at -1.</summary>
    public readonly AvpEntry? At(int index) => PositionOf(index) is >= 0 and var position ? items[position] : null;

    /// <summary>A stack of just the value that <see cref="At"/> gives.</summary>
    public readonly AvpStack Only(int index) =>
        PositionOf(index) is >= 0 and var position ? new AvpStack(items, name, position, position + 1) : default;

    /// <summary>The values in the order of their making. The list must not change meanwhile.</summary>
    public readonly IEnumerable<AvpEntry> OldestFirst()
    {
        AvpName wanted = name;
        return _position > start ? items.Take(start.._position).Where(entry => wanted.Covers(entry.Name)) : [];
    }

    public readonly AvpStack GetEnumerator() => this;

    public bool MoveNext()
    {
        // An assignment to `[*]` may have shortened the list.
        _position = _position > start ? Math.Min(_position, items.Count) : _position;
        while (_position > start)
        {
            if (name.Covers(items[--_position].Name))
            {
                return true;
            }
        }

        return false;
    }

    private readonly int PositionOf(int index)
    {
        index += index < 0 ? Count : 0;
        for (AvpStack rest = this; rest.MoveNext(); index--)
        {
            if (index == 0)
            {
                return rest._position;
            }
        }

        return -1;
    }
}
