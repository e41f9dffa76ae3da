namespace Tandem.Proxy;

/// <summary>
/// Parses each distinct value of a column once. A repeated one costs a look-up, and allocates nothing.
/// </summary>
/// <param name="parse">Gets a text that lasts.</param>
internal sealed class ColumnCache<T>(Func<Text, T> parse)
{
    private byte[] _key = new byte[256];

    public Dictionary<Text, T> Known { get; } = [];

    public T Get(ReadOnlySpan<byte> value)
    {
        _key = value.Length > _key.Length ? new byte[value.Length] : _key;
        value.CopyTo(_key);
        var key = new Text(_key, 0, value.Length, Origin.Service);
        if (!Known.TryGetValue(key, out T? parsed))
        {
            key = key.Keep();
            Known.Add(key, parsed = parse(key));
        }

        return parsed;
    }
}
