using System.Collections.Concurrent;
using Tandem.Script.Values;

namespace Tandem.Script.Runtime;

/// <summary>
/// Numbers the names of a server's <see cref="Locals"/>, so that each keeps its value across programs.
/// </summary>
internal sealed class LocalNames
{
    /// <summary>Names can be made at run time, so their number is bounded.</summary>
    public const int Limit = 65536;

    private readonly ConcurrentDictionary<string, int> _slots = new(StringComparer.Ordinal);
    private readonly Lock _lock = new();

    public IEnumerable<KeyValuePair<string, int>> All => _slots;

    public int? Find(string name) => _slots.TryGetValue(name, out int slot) ? slot : null;

    /// <summary>The slot of a name such as <c>var:count</c>; false past the limit.</summary>
    public bool TryGetSlot(string name, out int slot)
    {
        if (_slots.TryGetValue(name, out slot))
        {
            return true;
        }

        lock (_lock)
        {
            if (_slots.Count >= Limit)
            {
                return false;
            }

            slot = _slots.GetOrAdd(name, _slots.Count);
            return true;
        }
    }
}

/// <summary>The variables that belong to a worker and outlive the message, as <c>$var</c> does in Kamailio.</summary>
internal sealed class Locals
{
    private StoredValue?[] _slots = [];

    // Set only in a parked run's private copy.
    private HashSet<int>? _written;

    /// <summary>Null if never written.</summary>
    public Value Read(int slot, Arena arena) =>
        slot < _slots.Length && _slots[slot] is { } stored ? stored.Read(arena) : Value.Null;

    public void Write(int slot, Value value) => ToWrite(slot).Write(value);

    /// <summary>What a module keeps in a slot instead of a value. Copies share it, so it must never change.</summary>
    public object? ReadObject(int slot) => slot < _slots.Length ? _slots[slot]?.Object : null;

    /// <summary>Gives what the slot had, if no copy shares that.</summary>
    public object? ExchangeObject(int slot, object? value) => ToWrite(slot).Exchange(value);

    /// <summary>A private copy, which notes what is written to it.</summary>
    public Locals Fork()
    {
        var copy = new Locals();
        CopyTo(copy);
        copy._written = [];
        return copy;
    }

    public void CopyTo(Locals target)
    {
        for (int slot = _slots.Length - 1; slot >= 0; slot--)
        {
            if (_slots[slot] is { } stored)
            {
                stored.CopyTo(target.ToWrite(slot));
            }
        }
    }

    /// <summary>Copies the values that differ from those of an earlier set.</summary>
    public void CopyChangesTo(Locals target, Locals since)
    {
        var arena = new Arena(blockSize: 0);
        for (int slot = 0; slot < _slots.Length; slot++)
        {
            if (_slots[slot] is { } stored && !stored.Read(arena).IsSameAs(since.Read(slot, arena)))
            {
                stored.CopyTo(target.ToWrite(slot));
            }
        }
    }

    /// <summary>Writes back what this copy changed, and nothing else.</summary>
    public void Commit(Locals original)
    {
        foreach (int slot in _written ?? [])
        {
            _slots[slot]!.CopyTo(original.ToWrite(slot));
        }
    }

    private StoredValue ToWrite(int slot)
    {
        if (slot >= _slots.Length)
        {
            Array.Resize(ref _slots, Math.Max(slot + 1, _slots.Length * 2));
        }

        _written?.Add(slot);
        return _slots[slot] ??= new StoredValue();
    }
}
