using Tandem.Data;

namespace Tandem.Modules.Usrloc;

/// <summary>
/// Bindings by address of record, in memory. Any thread may use it. Readers and writers both get copies, which
/// include bindings that have expired and were not yet swept.
/// </summary>
internal sealed class LocationTable
{
    public const int ShardCount = 1 << ShardBits;
    public const int MaxBindingsOfAor = 1000;

    /// <summary>Each shard holds an equal share of them.</summary>
    public const int MaxBindings = 16 * 1024 * 1024;

    private const int ShardBits = 8;

    private readonly Shard[] _shards;
    private readonly ulong _secret;

    /// <param name="slots">The size that the hash table starts at: a power of two.</param>
    public LocationTable(string name, int slots, ulong secret, int capacity = MaxBindings)
    {
        Name = name;
        _secret = secret;
        ShardCapacity = capacity / ShardCount;
        _shards = [.. Enumerable.Range(0, ShardCount).Select(_ => new Shard(Math.Max(1, slots / ShardCount)))];
    }

    public string Name { get; }

    public int ShardCapacity { get; }

    /// <summary>Whether its database table has been checked, and read if the mode asks for that.</summary>
    public bool IsLoaded { get; set; }

    /// <summary>With <c>db_mode</c> 1 and 2: the bindings whose rows the timer has yet to write or delete.</summary>
    public PendingRows? Pending { get; set; }

    /// <summary>With <c>db_mode</c> 3, when the table itself stays empty: what <see cref="ReadShard"/> gives.</summary>
    public RowSurvey? Survey { get; set; }

    /// <summary>Held for an address of record while its rows are being written.</summary>
    public KeyedTurnstile<Text> Turns { get; } = new();

    public int Users => _shards.Sum(shard => shard.Users);

    public int Contacts => _shards.Sum(shard => shard.Contacts);

    public int Slots => _shards.Sum(shard => shard.Slots);

    public uint Hash(ReadOnlySpan<byte> aor) => (uint)Fingerprint.Of(aor, _secret);

    /// <summary>Fills the list with the bindings of an address of record, in their order.</summary>
    public void Read(ReadOnlySpan<byte> aor, List<Binding> bindings)
    {
        uint hash = Hash(aor);
        Shard shard = ShardOf(hash);
        bindings.Clear();
        lock (shard.Lock)
        {
            shard.Find(hash, aor)?.AppendTo(bindings);
        }
    }

    /// <summary>The same, and keeps other writers out until the edit is disposed of.</summary>
    public AorEdit Edit(scoped ReadOnlySpan<byte> aor, List<Binding> bindings)
    {
        uint hash = Hash(aor);
        Shard shard = ShardOf(hash);
        shard.Lock.Enter();
        var edit = new AorEdit(this, shard, hash, shard.Find(hash, aor), bindings);
        edit.Revert();
        return edit;
    }

    /// <summary>Changes the stored binding of which this is a copy, if it is still there.</summary>
    public void Amend(in Binding copy, Func<Binding, Binding> change)
    {
        using AorEdit edit = Edit(copy.Aor.Span, []);
        if (edit.Bindings.IndexOfRuid(copy.Ruid.Span) is >= 0 and var index)
        {
            edit.Bindings[index] = change(edit.Bindings[index]);
            edit.TryCommit();
        }
    }

    /// <summary>Finds a binding whose address of record is only known by its <see cref="Hash"/>.</summary>
    public Binding? Find(uint hash, ReadOnlySpan<byte> ruid)
    {
        Shard shard = ShardOf(hash);
        List<Binding> bindings = [];
        lock (shard.Lock)
        {
            for (AorRecord? record = shard.Chain(hash); record is not null; record = record.Next)
            {
                if (record.Hash == hash)
                {
                    record.AppendTo(bindings);
                }
            }
        }

        return bindings.IndexOfRuid(ruid) is >= 0 and var index ? bindings[index] : null;
    }

    /// <summary>Appends the bindings of one shard, those of one address of record together.</summary>
    /// <returns>The most records that share one slot.</returns>
    public int ReadShard(int index, List<Binding> bindings)
    {
        Survey?.ReadShard(index, bindings);
        return ReadMemory(index, bindings);
    }

    /// <summary>The same without the <see cref="Survey"/>.</summary>
    public int ReadMemory(int index, List<Binding> bindings)
    {
        lock (_shards[index].Lock)
        {
            return _shards[index].AppendAll(bindings);
        }
    }

    /// <summary>Moves expired bindings to the list. False if it stopped after looking at so many records.</summary>
    public bool Sweep(uint now, int budget, List<Binding> expired)
    {
        foreach (Shard shard in _shards)
        {
            lock (shard.Lock)
            {
                for (int known = expired.Count; shard.ExpireNext(now, expired); known = expired.Count)
                {
                    NoteRemovals(expired, known);
                    if (--budget == 0)
                    {
                        return false;
                    }
                }
            }
        }

        return true;
    }

    private void NoteRemovals(List<Binding> removed, int first)
    {
        for (int i = first; Pending is not null && i < removed.Count; i++)
        {
            if (!removed[i].IsMemoryOnly)
            {
                Pending.Note(new RowChange(removed[i], IsRemoval: true, MayHaveRow: true));
            }
        }
    }

    // The low bits choose the bucket.
    private Shard ShardOf(uint hash) => _shards[hash >> (32 - ShardBits)];
}
