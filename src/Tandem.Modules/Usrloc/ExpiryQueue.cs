namespace Tandem.Modules.Usrloc;

/// <summary>
/// A heap of records by the time at which they are to be looked at. A refresh that only puts expiry off leaves its
/// record where it is, so it costs nothing; the record moves when its old time comes.
/// </summary>
internal sealed class ExpiryQueue
{
    private readonly List<AorRecord> _heap = [];

    /// <summary>Queues a record, or moves it forward if it now expires sooner.</summary>
    public void Watch(AorRecord record)
    {
        uint expiry = record.FirstExpiry;
        if (record.QueuePlace < 0)
        {
            record.QueuePlace = _heap.Count;
            _heap.Add(record);
        }
        else if (expiry >= record.DueAt)
        {
            return;
        }

        record.DueAt = expiry;
        Settle(record);
    }

    public AorRecord? PeekDue(uint now) => _heap is [var first, ..] && first.DueAt <= now ? first : null;

    /// <summary>Gives a queued record the place that its bindings call for.</summary>
    public void Postpone(AorRecord record)
    {
        record.DueAt = record.FirstExpiry;
        Settle(record);
    }

    public void Remove(AorRecord record)
    {
        AorRecord last = _heap[^1];
        _heap.RemoveAt(_heap.Count - 1);
        if (last != record)
        {
            last.QueuePlace = record.QueuePlace;
            Settle(last);
        }

        record.QueuePlace = -1;
    }

    private void Settle(AorRecord record)
    {
        int place = record.QueuePlace;
        while (place > 0 && _heap[(place - 1) / 2].DueAt > record.DueAt)
        {
            Put(_heap[(place - 1) / 2], place);
            place = (place - 1) / 2;
        }

        while (SoonerChild(place) is >= 0 and var child && _heap[child].DueAt < record.DueAt)
        {
            Put(_heap[child], place);
            place = child;
        }

        Put(record, place);
    }

    private int SoonerChild(int place)
    {
        int left = (2 * place) + 1;
        if (left >= _heap.Count)
        {
            return -1;
        }

        return left + 1 < _heap.Count && _heap[left + 1].DueAt < _heap[left].DueAt ? left + 1 : left;
    }

    private void Put(AorRecord record, int place)
    {
        _heap[place] = record;
        record.QueuePlace = place;
    }
}
