namespace Tandem.Modules.TextOpsX;

/// <summary>Edits single values of headers, and their parameters. An index counts the received values.</summary>
[Module("textopsx")]
internal static class HeaderValueFunctions
{
    /// <summary>
    /// Adds a value behind the one at <c>name[index]</c>. Without an index, or if there is no such value, it adds a
    /// header after the last.
    /// </summary>
    [Function("append_hf_value")]
    public static bool Append(Run run, [Edits("*/text")] ValuePlace place, [PercentFormat] Text value)
    {
        if (!HeaderGuard.Admits(run, value))
        {
            return false;
        }

        // Kamailio reads the index 0 as the last here, and as the first everywhere else.
        ValuePath path = place.Path.Index == 0 ? place.Path with { Index = -1 } : place.Path;
        if (path.Index is not null && ChosenValues.First(run.Message, path, ValueStyle.List) is { } before)
        {
            ListEdits values = HeaderLists.Of(run, before.HeaderIndex);
            values.AddAfter(before.Item, value.Span);
            values.Rejoin();
        }
        else
        {
            HeaderLists.AddHeader(run, run.Message.HeadersEnd, path, value);
        }

        return true;
    }

    /// <summary>
    /// Adds a value in front of the one at <c>name[index]</c>, or without an index, a header above the first of that
    /// name. If the message has no such header, one is added after the last. False if the index is beyond the values.
    /// </summary>
    [Function("insert_hf_value")]
    public static bool Insert(Run run, [Edits("*/text")] ValuePlace place, [PercentFormat] Text value)
    {
        if (!HeaderGuard.Admits(run, value))
        {
            return false;
        }

        Message message = run.Message;
        ValuePath path = place.Path;
        int first = path.HeaderIn(message);
        if (path.Index is null || (first < 0 && path.Index is 0 or 1))
        {
            HeaderLists.AddHeader(run, first < 0 ? message.HeadersEnd : message.Headers[first].Line.Start, path, value);
            return true;
        }

        if (ChosenValues.First(message, path, ValueStyle.List) is not { } after)
        {
            return false;
        }

        ListEdits values = HeaderLists.Of(run, after.HeaderIndex);
        values.AddBefore(after.Item, value.Span);
        values.Rejoin();
        return true;
    }

    /// <summary>
    /// Removes the value or parameter at <c>name[index].parameter</c>, and a header with its last value. The index is
    /// 1 unless given, and may be negative or <c>*</c>. False if there is nothing to remove.
    /// </summary>
    [Function("remove_hf_value")]
    public static bool Remove(Run run, [Edits("*/text", Removes = true)] ValuePath path) =>
        Remove(run, path, ValueStyle.List);

    /// <summary>
    /// As <c>remove_hf_value</c>, for a header such as Authorization, which is one value whose parameters are
    /// separated by commas.
    /// </summary>
    [Function("remove_hf_value2")]
    public static bool RemoveOfCredentials(Run run, ValuePath path) => Remove(run, path, ValueStyle.Credentials);

    /// <summary>
    /// Replaces the value at <c>name[index]</c>, or sets its <c>.parameter</c>, which gets no equals sign if the text
    /// is empty. The index is 1 unless given, and may be negative or <c>*</c>. False if there is no such value.
    /// </summary>
    [Function("assign_hf_value")]
    public static bool Assign(Run run, [Edits("*/text")] ValuePath path, [PercentFormat] Text value) =>
        Assign(run, path, value, ValueStyle.List);

    /// <summary>
    /// As <c>assign_hf_value</c>, for a header such as Authorization, which is one value whose parameters are
    /// separated by commas.
    /// </summary>
    [Function("assign_hf_value2")]
    public static bool AssignOfCredentials(Run run, ValuePath path, [PercentFormat] Text value) =>
        Assign(run, path, value, ValueStyle.Credentials);

    private static bool Remove(Run run, ValuePath path, ValueStyle style)
    {
        if (path.Parameter.IsEmpty)
        {
            return RemoveValues(run, path, path.IsAll ? ValueStyle.Credentials : style);
        }

        bool isFound = false;
        foreach (ChosenValue chosen in HeaderLists.Choose(run, path, style))
        {
            isFound |= ParametersOf(run, chosen, style).Remove(path.Parameter.Span);
        }

        return isFound;
    }

    private static bool RemoveValues(Run run, ValuePath path, ValueStyle style)
    {
        bool isFound = false;
        foreach (ChosenValue chosen in HeaderLists.Choose(run, path, style))
        {
            ListEdits values = HeaderLists.Of(run, chosen.HeaderIndex);
            if (style == ValueStyle.List)
            {
                values.Remove(chosen.Item);
            }
            else
            {
                values.Clear();
            }

            values.Rejoin();
            isFound = true;
        }

        return isFound;
    }

    private static bool Assign(Run run, ValuePath path, Text value, ValueStyle style)
    {
        if (!HeaderGuard.Admits(run, value))
        {
            return false;
        }

        if (path.Parameter.IsEmpty)
        {
            // Emptying all values leaves one empty value in each header, not a row of commas.
            return AssignValues(run, path, value, path.IsAll && value.IsEmpty ? ValueStyle.Credentials : style);
        }

        Text assignment = value.IsEmpty
            ? path.Parameter
            : run.Arena.NewText().Append(path.Parameter).Append('=').Append(value).Finish();
        bool isFound = false;
        foreach (ChosenValue chosen in HeaderLists.Choose(run, path, style))
        {
            ParametersOf(run, chosen, style).Set(assignment.Span);
            isFound = true;
        }

        return isFound;
    }

    private static bool AssignValues(Run run, ValuePath path, Text value, ValueStyle style)
    {
        bool isFound = false;
        foreach (ChosenValue chosen in HeaderLists.Choose(run, path, style))
        {
            ListEdits values = HeaderLists.Of(run, chosen.HeaderIndex);
            if (style == ValueStyle.List)
            {
                values.Assign(chosen.Item, value.Span);
            }
            else
            {
                values.AssignAll(value.Span);
            }

            isFound = true;
        }

        HeaderLists.Rejoin(run, path);
        return isFound;
    }

    private static ParameterEdits ParametersOf(Run run, ChosenValue chosen, ValueStyle style)
    {
        ListSyntax syntax = style == ValueStyle.List ? ListSyntax.Parameters : ListSyntax.AuthParameters;
        return new ParameterEdits(HeaderLists.Of(run, chosen.HeaderIndex), chosen.Item, chosen.Whole, syntax);
    }
}
