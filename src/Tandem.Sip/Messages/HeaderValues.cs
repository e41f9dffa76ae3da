namespace Tandem.Sip;

/// <summary>One item of a comma-separated header, and that header's index in <see cref="Message.Headers"/>.</summary>
internal readonly record struct HeaderValue(int HeaderIndex, Extent Value);

/// <summary>Enumerates the values of all the headers of one name, in order (RFC 3261 7.3.1).</summary>
internal ref struct HeaderValues(Message message, HeaderKind kind, ReadOnlySpan<byte> name)
{
    private readonly ReadOnlySpan<byte> _name = name;
    private ValueList _values;
    private int _index = -1;

    public readonly HeaderValue Current => new(_index, _values.Current);

    public readonly HeaderValues GetEnumerator() => this;

    public bool MoveNext()
    {
        while (!_values.MoveNext())
        {
            int next = message.IndexOf(kind, _name, _index);
            if (next < 0)
            {
                return false;
            }

            _index = next;
            _values = new ValueList(message.Bytes, message.Headers[next].Value);
        }

        return true;
    }
}
