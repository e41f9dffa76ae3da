namespace Tandem.Script.Values;

/// <summary>A value that outlives runs, in a buffer of its own that later values use again.</summary>
internal sealed class StoredValue
{
    private byte[] _buffer = [];
    private Value _value;
    private bool _sharesObject;

    /// <summary>What stands in the place of a value, such as the result of a query.</summary>
    public object? Object { get; private set; }

    /// <summary>The text is copied out, because a later <see cref="Write"/> overwrites the buffer.</summary>
    public Value Read(Arena arena) => arena.Copy(_value);

    public void CopyTo(StoredValue target)
    {
        target.Write(_value);
        target.Object = Object;
        target._sharesObject = _sharesObject = true;
    }

    /// <summary>Gives the earlier object, unless a copy may still have it.</summary>
    public object? Exchange(object? value)
    {
        object? own = _sharesObject ? null : Object;
        (Object, _sharesObject) = (value, false);
        return own;
    }

    public void Write(Value value)
    {
        if (!value.IsText)
        {
            _value = value.IsNull ? Value.Null : value.Number;
            return;
        }

        Text text = value.Text;
        if (text.StoredLength > _buffer.Length || text.Bytes == _buffer)
        {
            _buffer = new byte[Math.Max(32, text.StoredLength * 5 / 4)];
        }

        _value = text.CopyTo(_buffer, 0);
    }
}
