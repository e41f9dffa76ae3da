using Tandem.Patterns;

namespace Tandem.Modules.Dialplan;

/// <summary>
/// The rules of one <c>dpid</c>, in the order in which they are tried. Each is filed under the prefixes that its inputs
/// must have, so only those are tried that could match. It is immutable.
/// </summary>
internal sealed class Plan
{
    private readonly Rule[] _rules;
    private readonly PrefixTrie _prefixes;

    // For each prefix, the rising indexes of its rules. The trie's number 0 stands for none.
    private readonly int[][] _lists;

    public Plan(IEnumerable<Rule> rules)
    {
        // In Kamailio a rule for the input's own length outranks any for all lengths.
        _rules = [.. rules.OrderBy(rule => rule.Length == 0).ThenBy(rule => rule.Priority)];
        var trie = new PrefixTrieBuilder();
        List<List<int>> lists = [[]];
        for (int index = 0; index < _rules.Length; index++)
        {
            foreach (byte[] prefix in _rules[index].Prefixes)
            {
                ref int list = ref trie.SlotOf(prefix.AsSpan(0, Math.Min(prefix.Length, PrefixTrie.MaxPrefixLength)));
                if (list == 0)
                {
                    list = lists.Count;
                    lists.Add([]);
                }

                lists[list].Add(index);
            }
        }

        _prefixes = trie.Build();
        _lists = [.. lists.Select(list => list.ToArray())];
    }

    public IReadOnlyList<Rule> Rules => _rules;

    /// <summary>Finds the first rule that matches, or whose pattern takes too long.</summary>
    public MatchOutcome Find(Run? run, Text input, out Rule? rule)
    {
        Span<PrefixHit> hits = stackalloc PrefixHit[PrefixTrie.MaxHits];
        hits = hits[..(input.IsEmpty ? 0 : _prefixes.Find(input.Span, hits))];
        Span<int> tried = stackalloc int[hits.Length];
        while ((rule = TakeNext(hits, tried)) is not null)
        {
            if (rule.Match(run, input) is not MatchOutcome.NoMatch and var outcome)
            {
                return outcome;
            }
        }

        return MatchOutcome.NoMatch;
    }

    /// <summary>Merges the lists of the prefixes, one rule at a time.</summary>
    /// <param name="tried">How far each list has been read.</param>
    private Rule? TakeNext(ReadOnlySpan<PrefixHit> hits, Span<int> tried)
    {
        (int first, int owner) = (int.MaxValue, -1);
        for (int i = 0; i < hits.Length; i++)
        {
            int[] list = _lists[hits[i].Value];
            if (tried[i] < list.Length && list[tried[i]] < first)
            {
                (first, owner) = (list[tried[i]], i);
            }
        }

        if (owner < 0)
        {
            return null;
        }

        tried[owner]++;
        return _rules[first];
    }
}
