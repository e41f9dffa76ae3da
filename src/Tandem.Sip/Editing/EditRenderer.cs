namespace Tandem.Sip;

/// <summary>A view of all that an <see cref="EditList"/> holds.</summary>
internal readonly ref struct StoredEdits(
    ReadOnlySpan<EditEntry> entries, ReadOnlySpan<byte> texts, ReadOnlySpan<ILateText?> sources)
{
    public ReadOnlySpan<EditEntry> Entries { get; } = entries;

    public ReadOnlySpan<byte> Texts { get; } = texts;

    public ReadOnlySpan<ILateText?> Sources { get; } = sources;
}

/// <summary>Merges received bytes with their edits, for <see cref="EditList.Render"/>.</summary>
internal sealed class EditRenderer
{
    private readonly EditOrder _order = new();
    private EditConflicts? _conflicts;

    public void Write(
        StoredEdits edits, ReadOnlySpan<byte> message, Extent range, MessageWriter writer, object? context)
    {
        ReadOnlySpan<EditEntry> entries = edits.Entries;
        ReadOnlySpan<long> keys = _order.Arrange(entries);
        if (EditOrder.HasConflict(entries, keys))
        {
            entries = (_conflicts ??= new EditConflicts()).Settle(entries, message, edits.Texts);
            keys = _order.Arrange(entries);
        }

        int position = range.Start;
        foreach (long key in keys)
        {
            ref readonly EditEntry entry = ref entries[EditOrder.IndexOf(key)];
            if (!entry.Touches(range))
            {
                continue;
            }

            if (entry.Range.Start > position)
            {
                writer.Write(message[position..entry.Range.Start]);
            }

            if (entry.Range.Start >= range.Start)
            {
                WriteText(entry, edits, context, writer);
            }

            position = Math.Clamp(entry.Range.End, position, range.End);
        }

        writer.Write(message[position..range.End]);
    }

    private static void WriteText(in EditEntry entry, StoredEdits edits, object? context, MessageWriter writer)
    {
        ReadOnlySpan<byte> text = entry.Text.Of(edits.Texts);
        if (entry.SourceIn(edits.Sources) is { } source)
        {
            source.Write(text, context, writer);
        }
        else if (entry.Kind != EditKind.Remove)
        {
            writer.Write(text);
        }
    }
}
