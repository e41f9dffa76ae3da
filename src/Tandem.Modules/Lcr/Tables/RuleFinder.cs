using System.Numerics;

namespace Tandem.Modules.Lcr;

/// <summary>Finds rules by id while their targets are read. A dictionary would take four times the memory.</summary>
internal sealed class RuleFinder(RuleIndex rules)
{
    // Each holds a rule's index plus one.
    private int[]? _slots;
    private int _last;

    /// <summary>The rule's index, or <see cref="RuleIndex.None"/>.</summary>
    public int Find(long id)
    {
        // Targets mostly come in the order of their rules, and then nothing needs to be built.
        for (int index = _last; index < Math.Min(_last + 2, rules.Count); index++)
        {
            if (rules[index].Id == id)
            {
                return _last = index;
            }
        }

        int found = SlotOf(id, _slots ??= Build()) - 1;
        _last = found == RuleIndex.None ? _last : found;
        return found;
    }

    private int[] Build()
    {
        int[] slots = new int[BitOperations.RoundUpToPowerOf2((uint)(rules.Count + (rules.Count / 2) + 1))];
        for (int index = 0; index < rules.Count; index++)
        {
            SlotOf(rules[index].Id, slots) = index + 1;
        }

        return slots;
    }

    private ref int SlotOf(long id, int[] slots)
    {
        for (int position = (int)Prefix.Mix((ulong)id); ; position++)
        {
            ref int slot = ref slots[position & (slots.Length - 1)];
            if (slot == 0 || rules[slot - 1].Id == id)
            {
                return ref slot;
            }
        }
    }
}
