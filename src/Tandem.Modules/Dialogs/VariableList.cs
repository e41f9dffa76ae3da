namespace Tandem.Modules.Dialogs;

/// <summary>The <c>$dlg_var</c> of a dialog, the newest first. It never changes, so any thread may read it.</summary>
internal readonly struct VariableList(VariableList.Entry[]? items)
{
    public const int MaxItems = 256;

    /// <summary>Of all names and values.</summary>
    public const int MaxBytes = 128 * 1024;

    public ReadOnlySpan<Entry> Items => items;

    public Value this[ReadOnlySpan<byte> name] => IndexOf(name) is >= 0 and var index ? Items[index].Value : Value.Null;

    /// <summary>Null if that would pass a limit. Both texts must last.</summary>
    public VariableList? With(Text name, Text value)
    {
        int index = IndexOf(name.Span);
        Entry[] changed = index < 0 ? [new Entry(name, value), .. Items] : [.. Items];
        changed[Math.Max(index, 0)] = new Entry(name, value);
        int bytes = 0;
        foreach (Entry item in changed)
        {
            bytes += item.Name.Length + item.Value.Length;
        }

        return changed.Length <= MaxItems && bytes <= MaxBytes ? new VariableList(changed) : null;
    }

    public VariableList Without(ReadOnlySpan<byte> name) =>
        IndexOf(name) is >= 0 and var index ? new VariableList([.. Items[..index], .. Items[(index + 1)..]]) : this;

    private int IndexOf(ReadOnlySpan<byte> name)
    {
        ReadOnlySpan<Entry> all = Items;
        for (int i = 0; i < all.Length; i++)
        {
            if (all[i].Name.Span.SequenceEqual(name))
            {
                return i;
            }
        }

        return -1;
    }

    internal readonly record struct Entry(Text Name, Text Value);
}
