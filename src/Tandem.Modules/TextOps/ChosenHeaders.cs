namespace Tandem.Modules.TextOps;

/// <summary>Enumerates the headers of a name: all, or the first under flag <c>f</c>, the last under <c>l</c>.</summary>
internal struct ChosenHeaders(Message message, HeaderArgument name, Text flags)
{
    private int _index = -1;

    public readonly Header Current => message.Headers[_index];

    public readonly ChosenHeaders GetEnumerator() => this;

    public bool MoveNext()
    {
        _index = flags.Span switch
        {
            [(byte)'f' or (byte)'l', ..] when _index >= 0 => -1,
            [(byte)'l', ..] => name.IndexAt(message, -1),
            _ => name.IndexIn(message, _index),
        };
        return _index >= 0;
    }
}
