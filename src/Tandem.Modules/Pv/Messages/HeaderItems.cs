namespace Tandem.Modules.Pv;

/// <summary>Enumerates the values of the headers of one name, or of all for <c>*</c>.</summary>
/// <param name="splitsLists">Whether each item between commas counts by itself.</param>
internal ref struct HeaderItems(Message message, HeaderKind kind, bool splitsLists, ReadOnlySpan<byte> name = default)
{
    private readonly ReadOnlySpan<byte> _name = name;
    private ValueList _list;
    private int _header = -1;

    public Extent Current { get; private set; }

    public readonly HeaderItems GetEnumerator() => this;

    public readonly int Count()
    {
        int count = 0;
        foreach (Extent _ in this)
        {
            count++;
        }

        return count;
    }

    /// <summary>A negative index counts from the end. Absent if there is no such value.</summary>
    public readonly Extent At(int index)
    {
        index += index < 0 ? Count() : 0;
        foreach (Extent item in this)
        {
            if (index-- == 0)
            {
                return item;
            }
        }

        return default;
    }

    public bool MoveNext()
    {
        while (!splitsLists || !_list.MoveNext())
        {
            int next = _name is [(byte)'*'] ? _header + 1 : message.IndexOf(kind, _name, _header);
            if (next < 0 || next == message.Headers.Length)
            {
                return false;
            }

            _header = next;
            if (!splitsLists)
            {
                Current = message.Headers[next].PaddedValue(message.Bytes);
                return true;
            }

            _list = new ValueList(message.Bytes, message.Headers[next].Value);
        }

        Current = _list.Current;
        return true;
    }
}
