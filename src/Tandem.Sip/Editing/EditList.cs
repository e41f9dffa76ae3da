using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Tandem.Sip;

/// <summary>
/// Changes to a received message that wait until it is sent (Kamailio's lumps). All offsets refer to the received
/// bytes. <see cref="EditConflicts"/> settles those that overlap; an insert at the edge of a range overlaps nothing.
/// A tag is a positive number by which a caller finds its edits again.
/// </summary>
internal sealed class EditList
{
    public const int MaxEdits = 4096;
    public const int MaxTextLength = 4 * Message.MaxLength;

    private readonly MessageWriter _text = new(512);
    private readonly EditRenderer _renderer = new();
    private EditEntry[] _entries = new EditEntry[16];
    private int _count;
    private int _orderBase;
    private LateSources _sources;
    private int _sourceCount;

    public bool IsEmpty => _count == 0;

    /// <summary>
    /// True once an edit was refused for passing <see cref="MaxEdits"/>, <see cref="MaxTextLength"/> or
    /// <see cref="LateSources.Capacity"/>. Such a list renders nothing, so that no half-edited message leaves.
    /// </summary>
    public bool IsOverflowed { get; private set; }

    /// <summary>The number of bytes that <see cref="Freeze"/> writes.</summary>
    public int FrozenLength
    {
        get
        {
            int length = IsOverflowed ? 1 : 0;
            foreach (ref readonly EditEntry entry in IsOverflowed ? default : Entries)
            {
                length += entry.IsLive ? EntryLength + entry.Text.Length : 0;
            }

            return length;
        }
    }

    /// <summary>With those that were taken back.</summary>
    public StoredEdits Stored => new(Entries, _text.Written, _sources);

    private static int EntryLength => Unsafe.SizeOf<EditEntry>();

    private Span<EditEntry> Entries => _entries.AsSpan(0, _count);

    public void Clear()
    {
        _count = 0;
        _orderBase = 0;
        _text.Clear();
        _sources = default;
        _sourceCount = 0;
        IsOverflowed = false;
    }

    public void Insert(
        int offset, ReadOnlySpan<byte> text, Placement placement = Placement.AfterEarlier, int tag = 0) =>
        Add(NewEntry(EditKind.Insert, new Extent(offset, 0), tag) with { Placement = placement }, text);

    /// <summary>Inserts what <paramref name="source"/> will make of a copy of <paramref name="data"/>.</summary>
    public void InsertLate(
        int offset,
        ILateText source,
        ReadOnlySpan<byte> data,
        Placement placement = Placement.AfterEarlier,
        int tag = 0)
    {
        EditEntry entry = NewEntry(EditKind.Insert, new Extent(offset, 0), tag);
        Add(entry with { Placement = placement, Source = NumberOf(source) }, data);
    }

    public void Remove(Extent range, int tag = 0)
    {
        if (!range.IsEmpty)
        {
            Add(NewEntry(EditKind.Remove, range, tag), default);
        }
    }

    /// <summary>Replaces a range. For an empty range, that is an insert.</summary>
    public void Replace(Extent range, ReadOnlySpan<byte> text, int tag = 0) =>
        Add(NewEntry(range.IsEmpty ? EditKind.Insert : EditKind.Replace, range, tag), text);

    /// <summary>Gives an edit other text or data, and leaves it in its place among the others.</summary>
    public void Amend(int index, ReadOnlySpan<byte> text)
    {
        if (Entries[index].IsLive && Add(Entries[index], text))
        {
            _entries[index].RetractedAt = (ushort)_count;
        }
    }

    /// <summary>Adds to the text of the edit that was just made or amended.</summary>
    public void Extend(ReadOnlySpan<byte> text)
    {
        IsOverflowed |= text.Length > MaxTextLength - _text.Length;
        if (!IsOverflowed)
        {
            ref Extent latest = ref _entries[_count - 1].Text;
            latest = latest with { Length = latest.Length + text.Length };
            _text.Write(text);
        }
    }

    /// <summary>Takes back the edits that have a tag. False if there were none.</summary>
    public bool Retract(int tag)
    {
        bool found = false;
        for (int i = _count - 1; i >= 0; i--)
        {
            if (_entries[i].IsLive && _entries[i].Tag == tag)
            {
                RetractAt(i);
                found = true;
            }
        }

        return found;
    }

    /// <summary>Takes back the edits that lie in a range, with the inserts at both its ends.</summary>
    public void RetractWithin(Extent range)
    {
        for (int i = _count - 1; i >= 0; i--)
        {
            if (range.Contains(_entries[i].Range))
            {
                RetractAt(i);
            }
        }
    }

    public void RetractAt(int index)
    {
        // A dead entry dates the retraction, so that a rollback knows whether to undo it.
        if (Entries[index].IsLive && Add(new EditEntry { RetractedAt = (ushort)(_count + 1) }, default))
        {
            _entries[index].RetractedAt = (ushort)_count;
        }
    }

    /// <summary>All the edits that were not taken back, oldest first.</summary>
    public Enumerator GetEnumerator() => new(this, null);

    public Enumerator WithTag(int tag) => new(this, tag);

    public bool Contains(int tag) => WithTag(tag).MoveNext();

    /// <summary>True if one removal covers all of the range.</summary>
    public bool IsRemoved(Extent range)
    {
        foreach (ref readonly EditEntry entry in Entries)
        {
            bool removes = entry.IsLive && entry.Kind == EditKind.Remove;
            if (removes && entry.Range.Contains(range) && entry.Range.Overlaps(range))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>True if an edit changes a byte of the range, or inserts in it or at one of its ends.</summary>
    public bool Touches(Extent range)
    {
        foreach (ref readonly EditEntry entry in Entries)
        {
            if (entry.IsLive && entry.Touches(range))
            {
                return true;
            }
        }

        return false;
    }

    public EditMark Mark() => new(_count, _text.Length, _sourceCount, IsOverflowed);

    /// <summary>Undoes all that was done since the mark, retractions and amendments included.</summary>
    public void Rollback(EditMark mark)
    {
        _count = Math.Min(mark.Count, _count);
        _text.Truncate(mark.TextLength);
        _sourceCount = Math.Min(mark.SourceCount, _sourceCount);
        IsOverflowed = mark.IsOverflowed;
        foreach (ref EditEntry entry in Entries)
        {
            if (entry.RetractedAt > _count)
            {
                entry.RetractedAt = 0;
            }
        }
    }

    /// <summary>Becomes a copy of another list, for which that list's marks hold too.</summary>
    public void CopyFrom(EditList other)
    {
        if (other == this)
        {
            return;
        }

        if (_entries.Length < other._count)
        {
            _entries = new EditEntry[other._entries.Length];
        }

        other.Entries.CopyTo(_entries);
        _count = other._count;
        _orderBase = other._orderBase;
        _text.Clear();
        _text.Write(other._text.Written);
        _sources = other._sources;
        _sourceCount = other._sourceCount;
        IsOverflowed = other.IsOverflowed;
    }

    /// <summary>Writes the list as <see cref="FrozenLength"/> bytes, and returns that number.</summary>
    public int Freeze(Span<byte> destination, out LateSources sources)
    {
        sources = default;
        if (IsOverflowed)
        {
            // One byte, which no list of entries is, stands for an overflowed list.
            destination[0] = 0;
            return 1;
        }

        // One by one, since a copy of the whole would mark the holder for the next collection to look at.
        for (int i = 0; i < _sourceCount; i++)
        {
            sources[i] = _sources[i];
        }

        int length = 0;
        foreach (ref readonly EditEntry entry in Entries)
        {
            if (entry.IsLive)
            {
                MemoryMarshal.Write(destination[length..], in entry);
                entry.Text.Of(_text.Written).CopyTo(destination[(length + EntryLength)..]);
                length += EntryLength + entry.Text.Length;
            }
        }

        return length;
    }

    /// <summary>Becomes the list that was frozen into exactly these bytes. Earlier marks do not hold.</summary>
    public void Thaw(ReadOnlySpan<byte> frozen, in LateSources sources)
    {
        Clear();
        _sources = sources;
        while (frozen.Length >= EntryLength)
        {
            EditEntry entry = MemoryMarshal.Read<EditEntry>(frozen);
            Add(entry, frozen.Slice(EntryLength, entry.Text.Length));
            _orderBase = Math.Max(_orderBase, entry.Order + 1 - _count);
            _sourceCount = Math.Max(_sourceCount, entry.Source);
            frozen = frozen[(EntryLength + entry.Text.Length)..];
        }

        IsOverflowed = !frozen.IsEmpty;
    }

    /// <summary>
    /// Writes a range of the message as edited, with the inserts at both its ends. A replacement is written by the
    /// range that it starts in. Writes nothing and returns false if the list <see cref="IsOverflowed"/>.
    /// </summary>
    public bool Render(ReadOnlySpan<byte> message, Extent range, MessageWriter writer, object? context = null)
    {
        if (!IsOverflowed)
        {
            _renderer.Write(Stored, message, range, writer, context);
        }

        return !IsOverflowed;
    }

    private EditEntry NewEntry(EditKind kind, Extent range, int tag) =>
        new() { Kind = kind, Range = range, Tag = tag, Order = _orderBase + _count };

    private bool Add(EditEntry entry, ReadOnlySpan<byte> text)
    {
        if (IsOverflowed || _count == MaxEdits || text.Length > MaxTextLength - _text.Length)
        {
            IsOverflowed = true;
            return false;
        }

        if (_count == _entries.Length)
        {
            Array.Resize(ref _entries, _count * 2);
        }

        entry.Text = new Extent(_text.Length, text.Length);
        _text.Write(text);
        _entries[_count++] = entry;
        return true;
    }

    private byte NumberOf(ILateText source)
    {
        for (int i = 0; i < _sourceCount; i++)
        {
            if (_sources[i] == source)
            {
                return (byte)(i + 1);
            }
        }

        if (_sourceCount == LateSources.Capacity)
        {
            IsOverflowed = true;
            return 0;
        }

        _sources[_sourceCount++] = source;
        return (byte)_sourceCount;
    }

    /// <summary>Does not see the edits that are made while it runs, so a loop may amend or retract.</summary>
    internal struct Enumerator(EditList list, int? tag)
    {
        private readonly int _end = list._count;
        private int _index = -1;

        public readonly Edit Current
        {
            get
            {
                ref readonly EditEntry entry = ref list._entries[_index];
                return new Edit
                {
                    Index = _index,
                    Kind = entry.Kind,
                    Range = entry.Range,
                    Tag = entry.Tag,
                    Order = entry.Order,
                    Text = entry.Text.Of(list._text.Written),
                    Source = entry.SourceIn(list._sources),
                };
            }
        }

        public readonly Enumerator GetEnumerator() => this;

        public bool MoveNext()
        {
            while (++_index < _end)
            {
                if (list._entries[_index].IsLive && (tag is null || list._entries[_index].Tag == tag))
                {
                    return true;
                }
            }

            return false;
        }
    }
}
