namespace Tandem.Sip;

/// <summary>
/// Edits of one list that leave no stray separator, however many are made. Every item but the first, whether it was
/// received or added, comes and goes with the separator before it. So only the head of the list can need mending,
/// which <see cref="Rejoin"/> does: call it after the last change.
/// </summary>
/// <param name="line">What goes when no item is left; absent if the list may be empty.</param>
internal readonly ref struct ListEdits(
    ReadOnlySpan<byte> text, EditList edits, Extent list, ListSyntax syntax, Extent line = default)
{
    private readonly ReadOnlySpan<byte> _text = text;

    public ReadOnlySpan<byte> Text => _text;

    public EditList Edits => edits;

    /// <summary>As they were received.</summary>
    public ListItems Items => new(_text, list, syntax.Separator);

    public ListItem FirstItem
    {
        get
        {
            ListItems items = Items;
            items.MoveNext();
            return items.Current;
        }
    }

    public bool IsRemoved(ListItem item)
    {
        foreach (Edit removal in edits.WithTag(syntax.RemovedTag))
        {
            if (removal.Range.Contains(item.Value))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The first received item that is not removed.</summary>
    public ListItem? FirstKept()
    {
        foreach (ListItem item in Items)
        {
            if (!IsRemoved(item))
            {
                return item;
            }
        }

        return null;
    }

    /// <summary>True if the line is removed as a whole, and not just for want of items.</summary>
    public bool IsLineRemoved()
    {
        foreach (Edit edit in edits)
        {
            if (edit.Kind == EditKind.Remove && edit.Tag != syntax.JointTag && edit.Range.Contains(line))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Finds the edit by which an item got other text.</summary>
    public bool TryGetAssignment(ListItem item, out Edit assignment)
    {
        foreach (Edit edit in edits.WithTag(syntax.AssignedTag))
        {
            if (edit.Range == item.Value)
            {
                assignment = edit;
                return true;
            }
        }

        assignment = default;
        return false;
    }

    /// <summary>The text that an item will leave with, unless it is removed.</summary>
    public ReadOnlySpan<byte> TextOf(ListItem item) =>
        TryGetAssignment(item, out Edit assignment) ? assignment.Text : item.Value.Of(_text);

    /// <summary>The item that an edit added to this list. Empty for any other edit.</summary>
    public ReadOnlySpan<byte> AddedBy(Edit edit) =>
        edit.Tag == syntax.AddedTag && list.Contains(edit.Range) ? edit.Text.TrimStart(syntax.Separator) : default;

    public void Remove(ListItem item)
    {
        if (!IsRemoved(item))
        {
            // An insert at a value's edge would outlive the removal, and join the neighbour.
            RetractIn(item.Value, withEdges: line.IsPresent);
            MarkRemoved(line.IsPresent ? item.Slot : Extent.Between(item.Slot.Start, item.Value.End));
        }
    }

    /// <summary>
    /// A short way through <see cref="Remove"/> and <see cref="Rejoin"/> for a header of one item, as most Routes are.
    /// False if its line has been edited.
    /// </summary>
    public bool TryRemoveOnlyItem()
    {
        if (edits.Touches(line))
        {
            return false;
        }

        MarkRemoved(list);
        edits.Remove(line, syntax.JointTag);
        return true;
    }

    /// <summary>Removes all items, the added ones too.</summary>
    public void Clear()
    {
        edits.RetractWithin(list);
        MarkRemoved(list);
    }

    /// <summary>Gives an item other text, unless it is removed. False if it is.</summary>
    public bool Assign(ListItem item, ReadOnlySpan<byte> text)
    {
        if (IsRemoved(item))
        {
            return false;
        }

        RetractIn(item.Value, withEdges: false);
        edits.Replace(item.Value, text, syntax.AssignedTag);
        return true;
    }

    /// <summary>Makes some text the whole list, in the place of its first item.</summary>
    public void AssignAll(ReadOnlySpan<byte> text)
    {
        if (!edits.IsRemoved(line))
        {
            Extent first = FirstItem.Value;
            edits.RetractWithin(list);
            edits.Replace(first, text, syntax.AssignedTag);
            edits.Remove(Extent.Between(first.End, list.End), syntax.RemovedTag);
        }
    }

    public void AddBefore(ListItem item, ReadOnlySpan<byte> text) => Add(item.Slot.Start, text);

    public void AddAfter(ListItem item, ReadOnlySpan<byte> text) => Add(item.Slot.End, text);

    public void AddLast(ReadOnlySpan<byte> text)
    {
        int end = list.Start;
        foreach (ListItem item in Items)
        {
            end = item.Slot.End;
        }

        Add(end, text);
    }

    /// <summary>Takes the separator off the item that is now the first, or removes the line if none is left.</summary>
    public void Rejoin()
    {
        // What the parameters belong to is always their list's first item.
        if (syntax == ListSyntax.Parameters || edits.IsOverflowed)
        {
            return;
        }

        RetractJoints();
        ListItem? kept = FirstKept();
        bool isBlank = kept is { } only && only.Slot == list && TextOf(only).IsEmpty;
        if (TryFindFirstAdded(out Edit added) && (kept is not { } next || isBlank || Precedes(added, next)))
        {
            LeadWith(added, before: isBlank ? null : kept);
            return;
        }

        SeparateAdded(head: -1);
        if (kept is not { } head)
        {
            edits.Remove(line, syntax.JointTag);
        }
        else if (HasSeparator(head))
        {
            edits.Remove(new Extent(head.Slot.Start, 1), syntax.JointTag);
        }
    }

    private static bool Precedes(Edit added, ListItem item) =>
        added.Range.Start <= item.Slot.Start && !item.Slot.IsEmpty;

    private bool HasSeparator(ListItem item) => item.Value.Start > list.Start;

    // An empty range cannot be removed, but an empty insert marks it as well.
    private void MarkRemoved(Extent range)
    {
        if (range.IsEmpty)
        {
            edits.Insert(range.Start, default, tag: syntax.RemovedTag);
        }
        else
        {
            edits.Remove(range, syntax.RemovedTag);
        }
    }

    private void Add(int offset, ReadOnlySpan<byte> text)
    {
        text = text.TrimStart(syntax.Separator);
        if (text.IsEmpty)
        {
            return;
        }

        foreach (Edit removal in edits.WithTag(syntax.RemovedTag))
        {
            offset = removal.Range.Overlaps(new Extent(offset, 0)) ? removal.Range.End : offset;
        }

        bool isInFront = offset == list.Start && !FirstItem.Slot.IsEmpty;
        edits.Insert(offset, [syntax.Separator], isInFront ? Placement.First : syntax.AddedPlacement, syntax.AddedTag);
        edits.Extend(text);
    }

    private bool TryFindFirstAdded(out Edit first)
    {
        first = default;
        bool isFound = false;
        foreach (Edit edit in edits.WithTag(syntax.AddedTag))
        {
            int distance = edit.Range.Start - first.Range.Start;
            if (list.Contains(edit.Range) && (!isFound || distance < 0 || (distance == 0 && edit.Order < first.Order)))
            {
                first = edit;
                isFound = true;
            }
        }

        return isFound;
    }

    private void LeadWith(Edit added, ListItem? before)
    {
        SeparateAdded(head: added.Index);
        if (before is { } next && !HasSeparator(next))
        {
            edits.Insert(list.Start, [syntax.Separator], Placement.First, syntax.JointTag);
        }
        else if (list.IsEmpty && list.Start > 0 && !AsciiText.IsSpace(_text[list.Start - 1]))
        {
            edits.Insert(list.Start, " "u8, Placement.First, syntax.JointTag);
        }
    }

    /// <param name="head">The index of the one edit that is to have no separator.</param>
    private void SeparateAdded(int head)
    {
        foreach (Edit edit in edits.WithTag(syntax.AddedTag))
        {
            ReadOnlySpan<byte> item = AddedBy(edit);
            bool wantsSeparator = edit.Index != head;
            if (!item.IsEmpty && wantsSeparator != (item.Length < edit.Text.Length))
            {
                edits.Amend(edit.Index, wantsSeparator ? [syntax.Separator] : default);
                edits.Extend(item);
            }
        }
    }

    private void RetractJoints()
    {
        foreach (Edit joint in edits.WithTag(syntax.JointTag))
        {
            if (list.Contains(joint.Range) || joint.Range == line)
            {
                edits.RetractAt(joint.Index);
            }
        }
    }

    // Spares what stands between the items of this list or of the one around it.
    private void RetractIn(Extent item, bool withEdges)
    {
        foreach (Edit edit in edits)
        {
            bool isOfItem = edit.Tag < 0
                ? edit.Tag == syntax.AssignedTag || syntax.IsNested(edit.Tag)
                : withEdges || edit.Range.Overlaps(item);
            if (isOfItem && item.Contains(edit.Range))
            {
                edits.RetractAt(edit.Index);
            }
        }
    }
}
