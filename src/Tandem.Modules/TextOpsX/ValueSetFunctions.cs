namespace Tandem.Modules.TextOpsX;

/// <summary>Treats the values of a header such as Supported as a set, in which case does not matter.</summary>
[Module("textopsx")]
internal static class ValueSetFunctions
{
    /// <summary>
    /// True if the message came with this value in a header of that name. An underscore in the name may stand for a
    /// dash.
    /// </summary>
    [Function("hf_value_exists")]
    public static bool Exists(Run run, [Reads("*/search")] SetName header, [PercentFormat] Text value)
    {
        foreach (HeaderValue found in HeaderLists.ValuesOf(run, header.Path))
        {
            if (AsciiText.EqualsIgnoreCase(run.Message[found.Value], value.Span))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// Adds a value to the first header of that name, or to a new one, unless the message will have it anyway.
    /// </summary>
    [Function("include_hf_value")]
    public static bool Include(Run run, [Edits("*/text")] SetName header, [PercentFormat] Text value)
    {
        if (value.IsEmpty || !HeaderGuard.Admits(run, value))
        {
            return false;
        }

        ValuePath path = header.Path;
        if (IsKept(run, path, value) || FindAdded(run, path, value) >= 0)
        {
            return true;
        }

        for (int index = path.HeaderIn(run.Message); index >= 0; index = path.HeaderIn(run.Message, index))
        {
            ListEdits values = HeaderLists.Of(run, index);
            if (!values.IsLineRemoved())
            {
                values.AddLast(value.Span);
                values.Rejoin();
                return true;
            }
        }

        HeaderLists.AddHeader(run, run.Message.HeadersEnd, path, value, EditTags.IncludedValue);
        return true;
    }

    /// <summary>Takes a value out of every header of that name, and removes a header with its last value.</summary>
    [Function("exclude_hf_value")]
    public static bool Exclude(Run run, [Edits("*/text", Removes = true)] SetName header, [PercentFormat] Text value)
    {
        if (value.IsEmpty)
        {
            return false;
        }

        ValuePath path = header.Path;
        foreach (ChosenValue chosen in HeaderLists.Choose(run, path, ValueStyle.List))
        {
            ListEdits values = HeaderLists.Of(run, chosen.HeaderIndex);
            if (AsciiText.EqualsIgnoreCase(values.TextOf(chosen.Item), value.Span))
            {
                values.Remove(chosen.Item);
            }
        }

        while (!run.Edits.IsOverflowed && FindAdded(run, path, value) is >= 0 and int added)
        {
            run.Edits.RetractAt(added);
        }

        HeaderLists.Rejoin(run, path);
        return true;
    }

    /// <summary>Whether the value stands in the place of a received one, and is not removed.</summary>
    private static bool IsKept(Run run, ValuePath path, Text value)
    {
        foreach (ChosenValue chosen in HeaderLists.Choose(run, path, ValueStyle.List))
        {
            ListEdits values = HeaderLists.Of(run, chosen.HeaderIndex);
            if (AsciiText.EqualsIgnoreCase(values.TextOf(chosen.Item), value.Span)
                && !values.IsRemoved(chosen.Item)
                && !values.IsLineRemoved())
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The index of an edit that adds the value to a list, or in a header of its own. Else -1.</summary>
    private static int FindAdded(Run run, ValuePath path, Text value)
    {
        for (int index = path.HeaderIn(run.Message); index >= 0; index = path.HeaderIn(run.Message, index))
        {
            ListEdits values = HeaderLists.Of(run, index);
            foreach (Edit edit in run.Edits)
            {
                if (AsciiText.EqualsIgnoreCase(values.AddedBy(edit), value.Span) && !values.IsLineRemoved())
                {
                    return edit.Index;
                }
            }
        }

        foreach (Edit edit in run.Edits.WithTag(EditTags.IncludedValue))
        {
            if (new HeaderScanner(edit.Text, 0).TryRead(out Header line)
                && HeaderName.Same(line.Name.Of(edit.Text), path.Name.Span)
                && AsciiText.EqualsIgnoreCase(line.Value.Of(edit.Text), value.Span))
            {
                return edit.Index;
            }
        }

        return -1;
    }
}
