namespace Tandem.Sip;

/// <summary>
/// Sets and removes the parameters of one value of a header. Each change sees those before it, and a value that was
/// assigned is edited in its new form.
/// </summary>
/// <param name="item">The value; for <see cref="ListSyntax.AuthParameters"/>, the header's first.</param>
/// <param name="whole">The value with its parameters, as it was received.</param>
internal readonly ref struct ParameterEdits(ListEdits values, ListItem item, Extent whole, ListSyntax syntax)
{
    private readonly ListEdits _values = values;

    /// <summary>Gives the first parameter of a name other text, or adds the text as the last parameter.</summary>
    /// <param name="assignment">The name, with an equals sign and a value if it has one.</param>
    public void Set(ReadOnlySpan<byte> assignment) => Change(assignment, removes: false);

    /// <summary>Removes every parameter of a name. False if there was none.</summary>
    public bool Remove(ReadOnlySpan<byte> name) => Change(name, removes: true);

    private static ReadOnlySpan<byte> NameOf(ReadOnlySpan<byte> parameter) =>
        AsciiText.Trim(parameter[..AsciiText.SkipTo(parameter, 0, (byte)'=')]);

    private static bool HasName(ReadOnlySpan<byte> parameter, ReadOnlySpan<byte> name) =>
        AsciiText.EqualsIgnoreCase(NameOf(parameter), name);

    private bool Change(ReadOnlySpan<byte> text, bool removes)
    {
        if (_values.IsRemoved(item))
        {
            return false;
        }

        if (!_values.TryGetAssignment(item, out Edit assigned))
        {
            return Change(_values.Text, _values.Edits, whole, text, removes);
        }

        var edits = new EditList();
        var changed = new MessageWriter(assigned.Text.Length + text.Length + 1);
        Extent all = Extent.All(assigned.Text);
        bool isFound = Change(assigned.Text, edits, AsciiText.Trim(assigned.Text, all), text, removes);
        if (edits.Render(assigned.Text, all, changed))
        {
            _values.Edits.Amend(assigned.Index, changed.Written);
        }

        return isFound;
    }

    private bool Change(ReadOnlySpan<byte> source, EditList edits, Extent value, ReadOnlySpan<byte> text, bool removes)
    {
        Extent list = syntax == ListSyntax.AuthParameters ? Credentials.ParametersOf(source, value) : value;
        var parameters = new ListEdits(source, edits, list, syntax);
        bool isFound = removes ? RemoveAll(parameters, text) : TryAssign(parameters, text);
        if (!isFound && !removes)
        {
            parameters.AddLast(text);
        }

        parameters.Rejoin();
        return isFound;
    }

    private ListItems Received(ListEdits parameters)
    {
        ListItems items = parameters.Items;
        if (syntax == ListSyntax.Parameters)
        {
            items.MoveNext();
        }

        return items;
    }

    private bool RemoveAll(ListEdits parameters, ReadOnlySpan<byte> name)
    {
        bool isFound = false;
        foreach (ListItem parameter in Received(parameters))
        {
            if (HasName(parameter.Value.Of(parameters.Text), name) && !parameters.Edits.IsOverflowed)
            {
                parameters.Remove(parameter);
                isFound = true;
            }
        }

        foreach (Edit edit in parameters.Edits)
        {
            if (HasName(parameters.AddedBy(edit), name))
            {
                parameters.Edits.RetractAt(edit.Index);
                isFound = true;
            }
        }

        return isFound;
    }

    private bool TryAssign(ListEdits parameters, ReadOnlySpan<byte> assignment)
    {
        ReadOnlySpan<byte> name = NameOf(assignment);
        foreach (ListItem parameter in Received(parameters))
        {
            // The name stays as the sender spelled it.
            ReadOnlySpan<byte> received = NameOf(parameter.Value.Of(parameters.Text));
            if (AsciiText.EqualsIgnoreCase(received, name) && parameters.Assign(parameter, received))
            {
                parameters.Edits.Extend(assignment[name.Length..]);
                return true;
            }
        }

        foreach (Edit edit in parameters.Edits)
        {
            ReadOnlySpan<byte> added = parameters.AddedBy(edit);
            if (HasName(added, name))
            {
                parameters.Edits.Amend(edit.Index, edit.Text[..^added.Length]);
                parameters.Edits.Extend(assignment);
                return true;
            }
        }

        return false;
    }
}
