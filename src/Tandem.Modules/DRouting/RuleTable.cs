using System.Buffers;
using Tandem.Script.Runtime;

namespace Tandem.Modules.DRouting;

/// <summary>A gateway in a list.</summary>
/// <param name="Set">Counts the semicolons before it.</param>
internal readonly record struct Choice(Gateway Gateway, int Set);

/// <summary>When a rule holds and what it does. Many rules share one.</summary>
/// <param name="Times">Null for always.</param>
internal sealed record Treatment(Choice[] Gateways, Recurrence? Times, Route? Route);

/// <summary>
/// A row of <c>dr_rules</c>, for one of its groups. It holds no reference for the collector to follow.
/// </summary>
/// <param name="Prefix">The number that the trie has for its prefix.</param>
/// <param name="Priority">As in Kamailio it has no sign, so a negative one outranks all others.</param>
/// <param name="Position">Its place among the rows, which decides between equal priorities.</param>
internal readonly record struct Rule(long Id, int Prefix, int Group, uint Priority, int Position, int Treatment)
    : IComparable<Rule>
{
    public int CompareTo(Rule other) =>
        (Group, other.Priority, Position).CompareTo((other.Group, Priority, other.Position));
}

/// <summary>The rules, found by prefix and then by group. It is immutable.</summary>
internal sealed class RuleTable
{
    public static readonly SearchValues<byte> Alphabet = SearchValues.Create("0123456789+*#"u8);

    private readonly PrefixTrie _prefixes;
    private readonly Treatment[] _treatments;
    private readonly Rule[] _rules;

    // The rules of prefix n lie from _starts[n] up to _starts[n + 1].
    private readonly int[] _starts;

    public RuleTable(PrefixTrie prefixes, int prefixCount, ChunkedList<Rule> rules, Treatment[] treatments)
    {
        (_prefixes, _treatments) = (prefixes, treatments);
        _starts = new int[prefixCount + 2];
        for (int i = 0; i < rules.Count; i++)
        {
            _starts[rules[i].Prefix]++;
        }

        for (int prefix = 1; prefix < _starts.Length; prefix++)
        {
            _starts[prefix] += _starts[prefix - 1];
        }

        _rules = new Rule[rules.Count];
        for (int i = 0; i < rules.Count; i++)
        {
            _rules[--_starts[rules[i].Prefix]] = rules[i];
        }

        for (int prefix = 1; prefix <= prefixCount; prefix++)
        {
            RulesOf(prefix).Sort();
        }
    }

    /// <summary>
    /// Of the group's rules that hold now, the one with the longest prefix and then the highest priority.
    /// </summary>
    public Treatment? Find(ReadOnlySpan<byte> number, int group, Network clock, out long id, out int prefixLength)
    {
        Span<PrefixHit> hits = stackalloc PrefixHit[PrefixTrie.MaxHits];
        for (int hit = _prefixes.Find(number, Alphabet, hits, out bool isStray) - 1; hit >= 0; hit--)
        {
            // As in Kamailio, a letter where a prefix could go on leaves only the rules without a prefix.
            prefixLength = hits[hit].Length;
            Span<Rule> rules = isStray && prefixLength > 0 ? [] : RulesOf(hits[hit].Value);
            int first = ~rules.BinarySearch(new Rule(0, 0, group, uint.MaxValue, Position: -1, 0));
            for (int i = first; i < rules.Length && rules[i].Group == group; i++)
            {
                Treatment treatment = _treatments[rules[i].Treatment];
                if (treatment.Times?.Contains(clock.UtcNow.LocalDateTime) ?? true)
                {
                    id = rules[i].Id;
                    return treatment;
                }
            }
        }

        (id, prefixLength) = (0, 0);
        return null;
    }

    private Span<Rule> RulesOf(int prefix) => _rules.AsSpan(_starts[prefix].._starts[prefix + 1]);
}
