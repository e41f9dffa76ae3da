using Tandem.Script.Modules;

namespace Tandem.Script.Binding;

/// <summary>The names that <c>flags</c> or <c>avpflags</c> gave to bits.</summary>
internal sealed class FlagNames
{
    public const int Count = 32;

    private readonly Dictionary<string, int> _bits = new(StringComparer.OrdinalIgnoreCase);

    public IEnumerable<string> Names => _bits.Keys;

    public bool TryFind(string name, out int bit) => _bits.TryGetValue(name, out bit);

    /// <summary>A name without a bit gets the lowest free one. Gives null if all is well.</summary>
    internal Refusal? Add(string name, int? bit)
    {
        int chosen = bit ?? Enumerable.Range(0, Count + 1).First(free => !_bits.ContainsValue(free));
        if (chosen is < 0 or >= Count)
        {
            return new Refusal($"the flag {name} needs a bit from 0 to {Count - 1}");
        }

        return _bits.TryAdd(name, chosen) ? null : new Refusal($"the flag {name} is declared twice");
    }
}
