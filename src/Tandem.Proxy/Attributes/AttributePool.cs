namespace Tandem.Proxy;

/// <summary>
/// One worker's spare attribute sets. They live as long as a transaction, so like its bytes they are not left to the
/// collector.
/// </summary>
internal sealed class AttributePool
{
    /// <summary>More than these were needed only by a burst.</summary>
    public const int MaxSpare = 16 * 1024;

    private readonly Stack<AttributeSet> _spare = new();

    public AttributeSet Take() => _spare.TryPop(out AttributeSet? spare) ? spare : new AttributeSet();

    /// <summary>For the one run or transaction that has the set, as that ends.</summary>
    public void Return(AttributeSet? attributes)
    {
        if (attributes is { IsShared: false } && _spare.Count < MaxSpare)
        {
            attributes.Clear();
            _spare.Push(attributes);
        }
    }
}
