namespace Tandem.Modules.Usrloc;

/// <summary>
/// One sweep's look at the bindings that were made over a connection, for <c>handle_lost_tcp</c> and
/// <c>close_expired_tcp</c>. It comes before the bindings that have expired by the same time are removed.
/// </summary>
internal sealed class ConnectionReview(UsrlocModule usrloc, ConnectionRegistry connections, uint now)
{
    private const int BindingsOfSlice = 4096;

    private readonly IReadOnlyList<LocationTable> _tables = usrloc.Locations.Tables;
    private readonly HashSet<int> _expired = [];
    private readonly HashSet<int> _inUse = [];
    private readonly List<Binding> _bindings = [];
    private int _next;

    public uint Now => now;

    /// <summary>False if there is more to do.</summary>
    public bool ReviewSlice()
    {
        int end = _tables.Count * LocationTable.ShardCount;
        for (int seen = 0; _next < end && seen < BindingsOfSlice; _next++, seen += _bindings.Count)
        {
            LocationTable table = _tables[_next / LocationTable.ShardCount];
            _bindings.Clear();
            table.ReadMemory(_next % LocationTable.ShardCount, _bindings);
            foreach (Binding binding in _bindings.Where(binding => binding.ConnectionId != 0))
            {
                Review(table, binding);
            }
        }

        return _next == end;
    }

    /// <summary>
    /// Closes those whose last binding has expired. A phone's lines, or an edge proxy's users, share one.
    /// </summary>
    public void CloseExpired()
    {
        foreach (int id in _expired.Except(_inUse))
        {
            connections.Find(id)?.Close();
        }
    }

    private void Review(LocationTable table, in Binding binding)
    {
        int id = binding.ConnectionId;
        bool isOpen = connections.Find(id) is not null;
        if (isOpen && usrloc.ClosesExpired)
        {
            (binding.IsLive(now) ? _inUse : _expired).Add(id);
        }
        else if (!isOpen && usrloc.DropsLost && binding.IsLive(now))
        {
            // It may have been refreshed over another connection meanwhile.
            table.Amend(binding, stored => stored.ConnectionId == id ? stored with { ExpiresAt = now } : stored);
        }
    }
}
