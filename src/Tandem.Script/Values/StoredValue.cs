namespace Tandem.Script.Values;

/// <summary>A value that outlives runs, in a buffer of its own that later values use again.</summary>
internal sealed class StoredValue
{
    private byte[] _buffer = [];
    private Value _value;

    /// <summary>The text is copied out, because a later <see cref="Write"/> overwrites the buffer.</summary>
    public Value Read(Arena arena) => arena.Copy(_value);

    /// <summary>The value without a copy: valid only until the next <see cref="Write"/>.</summary>
    public Value Peek() => _value;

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
