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

        collections.Open(run).Append(name.Name, value);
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

        bool isSet = collections.Open(run).Set(name.Name, index, value);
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

    /// <summary>
    /// True if a header of that name holds the text as a whole word, such as an item of its list or a parameter.
    /// </summary>
    [Function("pvh_header_param_exists")]
    [Function("pvh_value_exists")]
    public bool HasItem(Run run, CollectedName name, Text item) =>
        Named(run, name).Any(header => HoldsWord(header.Value.ToText(run.Arena).Span, item.Trim().Span));

    /// <summary>
    /// Takes an item, with its parameters, out of the lists in the headers of a name. A header goes with its last
    /// item. True even if there is none.
    /// </summary>
    [Function("pvh_remove_header_param")]
    public void RemoveItem(Run run, CollectedName name, Text item)
    {
        if (!HasItem(run, name, item))
        {
            return;
        }

        foreach (Xavp header in collections.Open(run).Named(name.Name!))
        {
            header.Value = Without(run, header.Value, item.Trim().Span);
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

    // Kamailio also finds a part of a word, so that `time` is in `timer`.
    private static bool HoldsWord(ReadOnlySpan<byte> text, ReadOnlySpan<byte> word)
    {
        for (int start = 0; !word.IsEmpty && start + word.Length <= text.Length; start++)
        {
            if (AsciiText.StartsWithIgnoreCase(text[start..], word)
                && IsBoundary(text, start)
                && IsBoundary(text, start + word.Length))
            {
                return true;
            }
        }

        return false;
    }

    private static bool IsBoundary(ReadOnlySpan<byte> text, int at) =>
        at == 0 || at == text.Length || !AsciiText.IsToken(text.Slice(at - 1, 2));

    private static Value Without(Run run, Value list, ReadOnlySpan<byte> unwanted)
    {
        Text text = list.ToText(run.Arena);
        TextBuilder rest = run.Arena.NewText();
        bool isFound = false;
        foreach (Extent extent in new ValueList(text.Span))
        {
            Text item = text.Slice(extent.Start, extent.Length);
            if (AsciiText.StartsWithIgnoreCase(item.Span, unwanted) && IsBoundary(item.Span, unwanted.Length))
            {
                isFound = true;
            }
            else
            {
                rest.Append(rest.Length == 0 ? default : ", "u8).Append(item);
            }
        }

        Text remaining = rest.Finish();
        if (!isFound)
        {
            return list;
        }

        return remaining.IsEmpty ? Value.Null : remaining.Keep();
    }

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
