namespace Tandem.Modules.PvHeaders;

/// <summary>Tests and changes the collected headers. A negative index counts from the bottom.</summary>
[Module("pv_headers")]
internal sealed class HeaderFunctions(HeaderCollections collections)
{
    /// <summary>True if the list has that header, even one that was removed.</summary>
    [Function("pvh_check_header")]
    [Function("pv_check_header")]
    public bool Has(Run run, CollectedName name) => Named(run, name).Any();

    /// <summary>Adds a header after those of its name. One whose value is <c>$null</c> is not sent.</summary>
    [Function("pvh_append_header")]
    [Function("pv_append_header")]
    public bool Append(Run run, CollectedName name, Value value)
    {
        if (name.Name is null || !HeaderGuard.Admits(run, value.Text))
        {
            return false;
        }

        collections.Open(run).Append(name.Name, AsText(run, value));
        return true;
    }

    /// <summary>
    /// Gives the first header of a name, or the one at an index from 0, another value. If there is none of that
    /// name, it is added; <c>$null</c> removes it.
    /// </summary>
    [Function("pvh_modify_header")]
    public bool Modify(Run run, CollectedName name, Value value, int index = 0)
    {
        if (name.Name is null || !HeaderGuard.Admits(run, value.Text))
        {
            return false;
        }

        bool isSet = collections.Open(run).Set(name.Name, index, AsText(run, value));
        if (!isSet)
        {
            run.Error($"there is no {name.Name} header at the index {index}");
        }

        return isSet;
    }

    /// <summary>Removes all headers of a name, or the one at an index from 0. True even if there is none.</summary>
    [Function("pvh_remove_header")]
    public void Remove(Run run, CollectedName name, int? index = null) => TryRemove(run, name, index);

    /// <summary>Removes every header. Applying still leaves From, To and <c>skip_headers</c>.</summary>
    [Function("pvh_remove_all_headers")]
    public void RemoveAll(Run run)
    {
        foreach (Xavp header in collections.Open(run).Fields.Items)
        {
            header.Value = Value.Null;
        }
    }

    /// <summary>True if the text, in that case, is anywhere in a header of that name.</summary>
    [Function("pvh_header_param_exists")]
    [Function("pvh_value_exists")]
    public bool Holds(Run run, CollectedName name, Text text) =>
        Named(run, name).Any(header => header.Value.IsText && header.Value.Text.Span.IndexOf(text.Span) >= 0);

    /// <summary>
    /// Takes an item, with its parameters, out of the lists in the headers of a name. A header goes with its last
    /// item. True even if there is none.
    /// </summary>
    [Function("pvh_remove_header_param")]
    public void RemoveItem(Run run, CollectedName name, Text item)
    {
        if (item.Trim().IsEmpty || !Has(run, name))
        {
            return;
        }

        HeaderList headers = collections.Open(run);
        foreach ((int index, Xavp header) in headers.Named(name.Name!).Index().ToArray())
        {
            if (TryLeaveOut(run, header.Value.Text, item.Trim().Span, out Value rest))
            {
                headers.Set(name.Name!, index, rest);
            }
        }
    }

    /// <summary>As <c>pvh_modify_header</c>, for the first header of a name.</summary>
    [Function("pv_modify_header")]
    public bool ModifyFirst(Run run, CollectedName name, Value value) => Modify(run, name, value);

    /// <summary>As <c>pvh_modify_header</c>, with the index before the value.</summary>
    [Function("pv_modify_header")]
    public bool ModifyAt(Run run, CollectedName name, int index, Value value) => Modify(run, name, value, index);

    /// <summary>
    /// Removes all headers of a name; false if there is none. A second argument picks one by its index, if it is a
    /// number and no header has it as its value.
    /// </summary>
    [Function("pv_remove_header")]
    public bool RemoveExisting(Run run, CollectedName name, Text value = default)
    {
        bool isIndex = Value.TryParseNumber(value.Span, out long index)
            && !Named(run, name).Any(header => header.Value.ToText(run.Arena) == value);
        return TryRemove(run, name, isIndex ? (int)Math.Clamp(index, -int.MaxValue, int.MaxValue) : null);
    }

    /// <summary>Removes the header at an index from 0, whatever its value; false if there is none.</summary>
    [Function("pv_remove_header")]
    public bool RemoveAt(Run run, CollectedName name, int index, Value value) => TryRemove(run, name, index);

    private static Value AsText(Run run, Value value) => value.IsNull ? value : value.ToText(run.Arena);

    /// <param name="rest">Null if no item is left.</param>
    private static bool TryLeaveOut(Run run, Text list, ReadOnlySpan<byte> unwanted, out Value rest)
    {
        TextBuilder others = run.Arena.NewText();
        bool isFound = false;
        foreach (Extent extent in new ValueList(list.Span))
        {
            Text item = list.Slice(extent.Start, extent.Length);
            if (StartsWithWord(item.Span, unwanted))
            {
                isFound = true;
            }
            else
            {
                others.Append(others.Length == 0 ? default : ", "u8).Append(item);
            }
        }

        Text remaining = others.Finish();
        rest = remaining.IsEmpty ? Value.Null : remaining;
        return isFound;
    }

    // Kamailio takes any prefix, so that removing `time` takes `timer` too.
    private static bool StartsWithWord(ReadOnlySpan<byte> item, ReadOnlySpan<byte> word) =>
        AsciiText.StartsWithIgnoreCase(item, word)
        && (item.Length == word.Length || !AsciiText.IsToken(item.Slice(word.Length - 1, 2)));

    private IEnumerable<Xavp> Named(Run run, CollectedName name) =>
        name.Name is null ? [] : collections.Find(run)?.Named(name.Name) ?? [];

    private bool TryRemove(Run run, CollectedName name, int? index)
    {
        if (!Has(run, name))
        {
            return false;
        }

        HeaderList headers = collections.Open(run);
        Xavp?[] chosen = index is { } one ? [headers.Find(name.Name!, one)] : [.. headers.Named(name.Name!)];
        bool wasThere = chosen.Any(header => header is { Value.IsNull: false });
        foreach (Xavp? header in chosen)
        {
            header?.Value = Value.Null;
        }

        return wasThere;
    }
}
