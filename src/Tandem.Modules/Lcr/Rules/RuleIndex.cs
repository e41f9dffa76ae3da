using System.Numerics;

namespace Tandem.Modules.Lcr;

/// <summary>
/// The rules of one instance, found by prefix. A number is tried at each length that some prefix has: a miss reads
/// one slot, and a hit one slot and its rule. It is filled, then sealed, and from then on only read.
/// </summary>
internal sealed class RuleIndex
{
    public const int None = -1;
    public const int MaxRules = 16_000_000;
    public const int MaxTargets = 64_000_000;

    // A slot holds a rule's index plus one, under eight more bits of its prefix's hash.
    private const uint IndexMask = (1 << 24) - 1;

    private readonly ChunkedList<Rule> _rules = new();
    private readonly ChunkedList<RuleTarget> _targets = new();
    private uint[] _slots = [0];

    public RuleIndex() => _targets.Add(default);

    public int Count => _rules.Count;

    /// <summary>Bit n is set if a prefix has n bytes.</summary>
    public uint Lengths { get; private set; }

    public ref Rule this[int index] => ref _rules[index];

    public void Add(in Rule rule) => _rules.Add(rule);

    /// <summary>Gives a chain with one more target. The old chain stays good, so rules may share one.</summary>
    public RuleTarget Link(RuleTarget target, RuleTarget chain) =>
        target with { Next = chain.IsEnd ? 0 : _targets.Add(chain) };

    public RuleTarget After(RuleTarget target) => _targets[target.Next];

    public void Seal()
    {
        _slots = new uint[BitOperations.RoundUpToPowerOf2((uint)(Count + (Count / 2) + 1))];
        for (int index = 0; index < Count; index++)
        {
            ref Rule rule = ref _rules[index];
            ref uint slot = ref SlotOf(rule.Prefix, out uint mark);
            rule.Next = IndexIn(slot);
            slot = mark | (uint)(index + 1);
            Lengths |= 1u << rule.Prefix.Length;
        }
    }

    /// <summary>The first rule with just this prefix, or <see cref="None"/>.</summary>
    public int Find(Prefix prefix) => IndexIn(SlotOf(prefix, out _));

    private static int IndexIn(uint slot) => (int)(slot & IndexMask) - 1;

    /// <summary>The prefix's slot, or the empty one where it would go.</summary>
    private ref uint SlotOf(Prefix prefix, out uint mark)
    {
        ulong hash = prefix.Hash;
        mark = (uint)(hash >> 32) & ~IndexMask;
        for (int position = (int)hash; ; position++)
        {
            ref uint slot = ref _slots[position & (_slots.Length - 1)];
            if (slot == 0 || ((slot & ~IndexMask) == mark && _rules[IndexIn(slot)].Prefix == prefix))
            {
                return ref slot;
            }
        }
    }
}
