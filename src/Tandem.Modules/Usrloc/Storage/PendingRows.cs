namespace Tandem.Modules.Usrloc;

/// <summary>A binding whose row may not say what memory does.</summary>
/// <param name="Serial">Tells a change from a later one of the same binding.</param>
internal readonly record struct PendingRow(Binding Binding, bool MayHaveRow, long Serial);

/// <summary>
/// What the timer has yet to write for one table. A binding is here once, and stays until its write has succeeded, so
/// an outage loses nothing and holds no more than there are bindings and rows. Any thread may use it.
/// </summary>
internal sealed class PendingRows
{
    /// <summary>
    /// With this many waiting, failed writes are no longer noted: a flood in an outage must end somewhere.
    /// </summary>
    public const int MaxDoubts = 100_000;

    private readonly Dictionary<Text, PendingRow> _rows = [];
    private readonly Lock _lock = new();
    private long _serial;

    public int Count => _rows.Count;

    public void Note(in RowChange change)
    {
        Text ruid = change.Binding.Ruid;
        lock (_lock)
        {
            bool mayHaveRow = _rows.TryGetValue(ruid, out PendingRow known) ? known.MayHaveRow : change.MayHaveRow;
            if (change.IsRemoval && !mayHaveRow)
            {
                _rows.Remove(ruid);
            }
            else
            {
                _rows[ruid] = new PendingRow(change.Binding, mayHaveRow, ++_serial);
            }
        }
    }

    /// <summary>A write may or may not have been carried out.</summary>
    public void Doubt(in Binding binding)
    {
        if (Count < MaxDoubts)
        {
            Note(new RowChange(binding, IsRemoval: false, MayHaveRow: true));
        }
    }

    public Text[] Ruids()
    {
        lock (_lock)
        {
            if (_rows.Count == 0)
            {
                _rows.TrimExcess();
            }

            return [.. _rows.Keys];
        }
    }

    public PendingRow? Find(Text ruid)
    {
        lock (_lock)
        {
            return _rows.TryGetValue(ruid, out PendingRow row) ? row : null;
        }
    }

    /// <summary>A write is about to begin, after which there may be a row however it ends.</summary>
    public PendingRow? Begin(Text ruid)
    {
        lock (_lock)
        {
            if (!_rows.TryGetValue(ruid, out PendingRow row))
            {
                return null;
            }

            _rows[ruid] = row with { MayHaveRow = true };
            return row;
        }
    }

    /// <summary>The write has succeeded. A binding that has changed meanwhile stays.</summary>
    public void End(in PendingRow written)
    {
        lock (_lock)
        {
            if (_rows.TryGetValue(written.Binding.Ruid, out PendingRow row) && row.Serial == written.Serial)
            {
                _rows.Remove(written.Binding.Ruid);
            }
        }
    }
}
