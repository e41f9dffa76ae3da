using System.Runtime.InteropServices;

namespace Tandem.Modules.Usrloc;

/// <summary>The records of a table that share one lock. All but the counts is for the holder of that lock.</summary>
/// <param name="slots">A power of two. The hash table doubles when it is full.</param>
internal sealed class Shard(int slots)
{
    private readonly ExpiryQueue _queue = new();
    private AorRecord?[] _buckets = new AorRecord?[slots];

    public Lock Lock { get; } = new();

    public int Users { get; private set; }

    public int Contacts { get; private set; }

    public int Slots => _buckets.Length;

    /// <summary>The first record of the bucket for a hash.</summary>
    public AorRecord? Chain(uint hash) => Bucket(hash);

    public AorRecord? Find(uint hash, ReadOnlySpan<byte> aor)
    {
        AorRecord? record = Bucket(hash);
        while (record is not null && (record.Hash != hash || !record.Aor.Span.SequenceEqual(aor)))
        {
            record = record.Next;
        }

        return record;
    }

    /// <summary>Makes these the bindings of a record, or of a new one. A record that is left none is removed.</summary>
    public void Store(uint hash, AorRecord? record, ReadOnlySpan<Binding> bindings)
    {
        Contacts += bindings.Length - (record?.Count ?? 0);
        if (!bindings.IsEmpty)
        {
            record ??= Add(hash);
            record.Store(bindings);
            _queue.Watch(record);
        }
        else if (record is not null)
        {
            Remove(record);
        }
    }

    /// <summary>Looks at the record that is due first, and moves out what has expired. False if none is due.</summary>
    public bool ExpireNext(uint now, List<Binding> expired)
    {
        if (_queue.PeekDue(now) is not { } record)
        {
            return false;
        }

        if (record.FirstExpiry <= now)
        {
            TakeExpired(record, now, expired);
        }

        if (record.QueuePlace >= 0)
        {
            _queue.Postpone(record);
        }

        return true;
    }

    /// <summary>Appends every binding, those of one record together. Gives the length of the longest chain.</summary>
    public int AppendAll(List<Binding> bindings)
    {
        int longest = 0;
        foreach (AorRecord? first in _buckets)
        {
            int length = 0;
            for (AorRecord? record = first; record is not null; record = record.Next)
            {
                record.AppendTo(bindings);
                longest = Math.Max(longest, ++length);
            }
        }

        return longest;
    }

    private ref AorRecord? Bucket(uint hash) => ref _buckets[hash & (uint)(_buckets.Length - 1)];

    private void TakeExpired(AorRecord record, uint now, List<Binding> expired)
    {
        var live = new List<Binding>(record.Count);
        record.AppendTo(live);
        expired.AddRange(live.Where(binding => !binding.IsLive(now)));
        live.RemoveAll(binding => !binding.IsLive(now));
        Store(record.Hash, record, CollectionsMarshal.AsSpan(live));
    }

    private AorRecord Add(uint hash)
    {
        if (++Users > _buckets.Length)
        {
            Grow();
        }

        var record = new AorRecord(hash);
        Link(record);
        return record;
    }

    private void Link(AorRecord record)
    {
        ref AorRecord? bucket = ref Bucket(record.Hash);
        record.Next = bucket;
        bucket = record;
    }

    private void Remove(AorRecord record)
    {
        Users--;
        _queue.Remove(record);
        ref AorRecord? bucket = ref Bucket(record.Hash);
        if (bucket == record)
        {
            bucket = record.Next;
            return;
        }

        AorRecord previous = bucket!;
        while (previous.Next != record)
        {
            previous = previous.Next!;
        }

        previous.Next = record.Next;
    }

    private void Grow()
    {
        AorRecord?[] old = _buckets;
        _buckets = new AorRecord?[old.Length * 2];
        foreach (AorRecord? first in old)
        {
            for (AorRecord? record = first; record is not null;)
            {
                AorRecord? next = record.Next;
                Link(record);
                record = next;
            }
        }
    }
}
