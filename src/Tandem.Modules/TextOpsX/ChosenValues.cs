namespace Tandem.Modules.TextOpsX;

/// <summary>How the text of a header divides.</summary>
internal enum ValueStyle
{
    /// <summary>Commas separate values, and semicolons their parameters.</summary>
    List,

    /// <summary>As in Authorization: a header is one value, and commas separate its parameters.</summary>
    Credentials,
}

/// <summary>A value that a path names.</summary>
/// <param name="Item">Its place in its header; in the style of credentials, that of the header's first item.</param>
/// <param name="Whole">Its text, with its parameters.</param>
internal readonly record struct ChosenValue(int HeaderIndex, ListItem Item, Extent Whole);

/// <summary>Enumerates the received values that a path names, across all the headers of its name.</summary>
internal ref struct ChosenValues
{
    private readonly Message _message;
    private readonly ValuePath _path;
    private readonly ValueStyle _style;
    private readonly int _wanted;
    private ListItems _items;
    private int _header = -1;
    private int _count;

    public ChosenValues(Message message, ValuePath path, ValueStyle style)
    {
        _message = message;
        _path = path;
        _style = style;
        _wanted = path.Index is < 0 and int back
            ? Count(message, path, style) + 1 + back
            : Math.Max(path.Index ?? 1, 1);
    }

    public readonly ChosenValue Current => new(
        _header, _items.Current, _style == ValueStyle.List ? _items.Current.Value : _message.Headers[_header].Value);

    /// <summary>The number of values that the path's header has, whatever the path's index.</summary>
    public static int Count(Message message, ValuePath path, ValueStyle style)
    {
        var all = new ChosenValues(message, path with { Index = null }, style);
        while (all.Advance())
        {
        }

        return all._count;
    }

    public static ChosenValue? First(Message message, ValuePath path, ValueStyle style)
    {
        var values = new ChosenValues(message, path, style);
        return values.MoveNext() ? values.Current : null;
    }

    public readonly ChosenValues GetEnumerator() => this;

    public bool MoveNext()
    {
        while ((_path.IsAll || _count < _wanted) && Advance())
        {
            if (_path.IsAll || _count == _wanted)
            {
                return true;
            }
        }

        return false;
    }

    private bool Advance()
    {
        if (_header < 0 || _style == ValueStyle.Credentials || !_items.MoveNext())
        {
            int next = _path.HeaderIn(_message, _header);
            if (next < 0)
            {
                return false;
            }

            _header = next;
            _items = new ListItems(_message.Bytes, ListItems.ListOf(_message.Bytes, _message.Headers[next]));
            _items.MoveNext();
        }

        _count++;
        return true;
    }
}
