namespace Tandem.Modules.PvHeaders;

/// <summary>
/// Collected headers from top to bottom, as the fields of an XAVP. As in Kamailio, a removed one keeps its place and
/// its index, with a null value.
/// </summary>
internal sealed class HeaderList(XavpList fields)
{
    /// <summary>Once this many are collected, further lists stay whole.</summary>
    public const int MaxSplit = Message.MaxHeaders;

    public HeaderList()
        : this(new XavpList(StringComparison.OrdinalIgnoreCase))
    {
    }

    public XavpList Fields => fields;

    /// <summary>False while it holds only what the script has added. Every message has a Via.</summary>
    public bool IsCollected => Find("Via") is not null;

    public HeaderList Copy() => new(fields.Copy());

    public void Collect(Run run, HeaderNames split)
    {
        foreach (Header header in run.Message.Headers)
        {
            if (!AsciiText.IsToken(run.Message[header.Name]))
            {
                continue;
            }

            string name = header.Kind is HeaderKind.From or HeaderKind.To
                ? header.Kind.ToString()
                : run.TextOf(header.Name).ToString();
            if (!split.Contains(name) || !TryAppendItems(run, name, header.Value))
            {
                Append(name, run.TextOf(header.Value));
            }
        }
    }

    public IEnumerable<Xavp> Named(string name) =>
        fields.Items.Where(header => HeaderNameComparer.Instance.Equals(header.Name, name));

    /// <param name="index">From 0; a negative one counts from the bottom.</param>
    public Xavp? Find(string name, int index = 0) =>
        PositionOf(name, index) is >= 0 and var position ? fields.Items[position] : null;

    public void Append(string name, Value value) => fields.Insert(fields.Items.Count, new Xavp(name, value.Keep()));

    /// <summary>Adds the header if there is none of that name. False if there are, but not at that index.</summary>
    public bool Set(string name, int index, Value value)
    {
        int position = PositionOf(name, index);
        if (position >= 0)
        {
            // The name takes the script's spelling, as in Kamailio.
            fields.RemoveAt(position);
            fields.Insert(position, new Xavp(name, value.Keep()));
            return true;
        }

        bool isNew = Find(name) is null;
        if (isNew)
        {
            Append(name, value);
        }

        return isNew;
    }

    /// <summary>Leaves one header of that name.</summary>
    public void SetOnly(string name, Value value)
    {
        int first = PositionOf(name, 0);
        for (int position = fields.Items.Count - 1; position > first; position--)
        {
            if (HeaderNameComparer.Instance.Equals(fields.Items[position].Name, name))
            {
                fields.RemoveAt(position);
            }
        }

        Set(name, 0, value);
    }

    // Kamailio cuts at the commas, and leaves the spaces beside them. A fold there would make an empty line.
    private static Extent WithSpaces(ReadOnlySpan<byte> message, Extent list, Extent item)
    {
        ReadOnlySpan<byte> before = message[list.Start..item.Start].TrimEnd(" \t"u8);
        ReadOnlySpan<byte> after = message[item.End..list.End].TrimStart(" \t"u8);
        return Extent.Between(
            before.EndsWith((byte)',') ? list.Start + before.Length : item.Start,
            after.StartsWith((byte)',') ? list.End - after.Length : item.End);
    }

    private int PositionOf(string name, int index)
    {
        int remaining = index < 0 ? Named(name).Count() + index : index;
        for (int position = 0; position < fields.Items.Count; position++)
        {
            if (HeaderNameComparer.Instance.Equals(fields.Items[position].Name, name) && remaining-- == 0)
            {
                return position;
            }
        }

        return -1;
    }

    private bool TryAppendItems(Run run, string name, Extent value)
    {
        var items = new ValueList(run.Message.Bytes, value);
        int count = 0;
        foreach (Extent _ in items)
        {
            count++;
        }

        if (count == 0 || fields.Items.Count + count > MaxSplit)
        {
            return false;
        }

        foreach (Extent item in items)
        {
            Append(name, run.TextOf(WithSpaces(run.Message.Bytes, value, item)));
        }

        return true;
    }
}
