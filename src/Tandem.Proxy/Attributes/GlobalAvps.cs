namespace Tandem.Proxy;

/// <summary>The AVPs of the global class. All workers read them without a lock, so a change makes a new list.</summary>
internal sealed class GlobalAvps
{
    private readonly Lock _lock = new();
    private volatile AvpList _current = new();

    /// <summary>Not to be changed.</summary>
    public AvpList Current => _current;

    public void Push(AvpName name, Value value) => Change(list => list.Push(name, value));

    public void Remove(AvpEntry entry) => Change(list => list.Remove(entry));

    public void RemoveAll(AvpName name) => Change(list => list.RemoveAll(name));

    private void Change(Action<AvpList> change)
    {
        lock (_lock)
        {
            AvpList next = _current.Copy();
            change(next);
            _current = next;
        }
    }
}
