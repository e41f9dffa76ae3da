using System.Runtime.InteropServices;

namespace Tandem.Modules.Usrloc;

/// <summary>
/// A change to the bindings of one address of record. It works on a copy, and <see cref="TryCommit"/> stores all of
/// it or nothing (RFC 3261 10.3). Every write but expiry passes here. Until it is disposed of it holds a lock, so it
/// must not wait or run a route.
/// </summary>
internal readonly ref struct AorEdit(
    LocationTable table, Shard shard, uint hash, AorRecord? record, List<Binding> bindings)
{
    public List<Binding> Bindings => bindings;

    /// <summary>False if the address of record, or the table, would hold too many. Call it once.</summary>
    /// <param name="isStored">Whether the database has the change already.</param>
    public bool TryCommit(bool isStored = false)
    {
        int growth = bindings.Count - (record?.Count ?? 0);
        bool isTooMany =
            bindings.Count > LocationTable.MaxBindingsOfAor || shard.Contacts + growth > table.ShardCapacity;
        if (growth > 0 && isTooMany)
        {
            return false;
        }

        if (table.Pending is { } pending && !isStored)
        {
            NoteChanges(pending);
        }

        shard.Store(hash, record, CollectionsMarshal.AsSpan(bindings));
        return true;
    }

    /// <summary>Makes <see cref="Bindings"/> what they were before any change.</summary>
    public void Revert()
    {
        bindings.Clear();
        record?.AppendTo(bindings);
    }

    public void Replace(List<Binding> others)
    {
        bindings.Clear();
        bindings.AddRange(others);
    }

    public void Dispose() => shard.Lock.Exit();

    private void NoteChanges(PendingRows pending)
    {
        List<Binding> before = [];
        record?.AppendTo(before);
        foreach (RowChange change in RowChange.Between(before, bindings))
        {
            pending.Note(change);
        }
    }
}
