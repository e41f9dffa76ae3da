namespace Tandem.Modules.Htable;

/// <summary>A key and its value. Its texts never change, so a copy can be read without a lock.</summary>
/// <param name="ExpiresAt">The last Unix second in which it lives; 0 for ever.</param>
internal readonly record struct Item(Text Key, Value Value, long ExpiresAt)
{
    // Its place in a dictionary that is half full, and the headers of two arrays.
    private const int Overhead = 256;

    /// <summary>What it counts against <c>max_memory</c>.</summary>
    public int Size => Overhead + Key.StoredLength + Value.Text.StoredLength;

    public bool IsLive(long now) => ExpiresAt == 0 || ExpiresAt >= now;

    /// <summary>The hash by which Kamailio would choose its slot.</summary>
    public uint SlotHash()
    {
        byte[] lower = Key.Span.ToArray();
        foreach (ref byte letter in lower.AsSpan())
        {
            letter = AsciiText.ToLower(letter);
        }

        return CoreHash.Of(lower);
    }
}
