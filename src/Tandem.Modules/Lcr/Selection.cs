using System.Numerics;
using System.Runtime.InteropServices;
using Tandem.Modules.MTree;
using Tandem.Patterns;
using Tandem.Proxy.Gateways;

namespace Tandem.Modules.Lcr;

/// <summary>What gateways are sought for.</summary>
/// <param name="RequestUri">Null if a command gave none.</param>
internal readonly record struct Query(Text Number, Text Caller, Text? RequestUri)
{
    /// <summary>In the 2006 tables, the one group that may serve.</summary>
    public long? Group { get; init; }

    /// <summary>Null if there is none, when no rule with an <c>mt_tvalue</c> matches.</summary>
    public Tree? CallerTree { get; init; }

    /// <summary>Whether priority alone ranks the gateways, whatever the length of their prefixes.</summary>
    public bool IgnoresLength { get; init; }
}

/// <param name="Gateway">An index among the instance's gateways.</param>
internal readonly record struct Candidate(int Gateway, long RuleId, long Rank, int Weight, int PrefixLength)
    : IWeighted;

/// <summary>Finds the gateways for a query and puts them in order. It is used again, to save allocating.</summary>
internal sealed class Selection : RunState
{
    private const int Priorities = 256;

    private readonly List<Candidate> _found = [];

    /// <summary>Each available gateway once, the best first.</summary>
    public ReadOnlySpan<Candidate> Found => CollectionsMarshal.AsSpan(_found);

    public override void Reset() => _found.Clear();

    /// <summary>Gives why a rule could not be tested, or null.</summary>
    public string? Search(Instance instance, in Query query, Network clock, Random random)
    {
        Reset();
        RuleIndex rules = instance.Rules;
        var number = Prefix.StartOf(query.Number.Span);
        bool isStopped = false;
        for (uint lengths = rules.Lengths & ((2u << number.Length) - 1); lengths != 0 && !isStopped;)
        {
            int length = BitOperations.Log2(lengths);
            lengths ^= 1u << length;
            for (int index = rules.Find(number.Cut(length)); index != RuleIndex.None; index = rules[index].Next)
            {
                ref readonly Rule rule = ref rules[index];
                RuleConditions conditions = instance.Conditions[rule.Conditions];
                MatchOutcome outcome = Test(conditions, query);
                if (outcome == MatchOutcome.GaveUp)
                {
                    return query.RequestUri is null && conditions.RequestUri is not null
                        ? $"rule {rule.Id} needs a request_uri"
                        : $"a pattern of rule {rule.Id} took too long";
                }

                if (outcome == MatchOutcome.Matched)
                {
                    AddTargets(instance, rule, query, clock);
                    isStopped |= conditions.IsStopper;
                }
            }
        }

        WeightedOrder.Sort(CollectionsMarshal.AsSpan(_found), random, Weighting.HighestDraw);
        DropRepeats(instance.Gateways.All.Count);
        return null;
    }

    /// <summary>Lets a replay order the gateways whose order is left to chance.</summary>
    public void Follow(Run run, Instance instance, Hindsight hindsight) => hindsight.Follow(
        run, CollectionsMarshal.AsSpan(_found), each => each.Rank, each => NameOf(instance.Gateways[each.Gateway].Row));

    private static GatewayName NameOf(GatewayRow row) =>
        new(row.HostName.IsEmpty ? $"{row.Address}" : row.HostName.ToString(), row.Port);

    private static MatchOutcome Test(in RuleConditions conditions, in Query query)
    {
        if (!conditions.TreeValue.IsEmpty && !CallerHas(conditions.TreeValue, query))
        {
            return MatchOutcome.NoMatch;
        }

        MatchOutcome outcome = conditions.Caller?.Search(query.Caller.Span) ?? MatchOutcome.Matched;
        if (outcome != MatchOutcome.Matched || conditions.RequestUri is null)
        {
            return outcome;
        }

        return query.RequestUri is { } uri ? conditions.RequestUri.Search(uri.Span) : MatchOutcome.GaveUp;
    }

    private static bool CallerHas(Text value, in Query query) =>
        query.CallerTree is { } tree
        && SipUri.TryParse(query.Caller.Span, out SipUri uri)
        && uri.Subscriber.IsPresent
        && tree.Gives(uri.Subscriber.Of(query.Caller.Span), value);

    private void AddTargets(Instance instance, in Rule rule, in Query query, Network clock)
    {
        int shortfall = query.IgnoresLength ? 0 : Prefix.MaxLength - rule.Prefix.Length;
        for (RuleTarget target = rule.Targets; !target.IsEnd; target = instance.Rules.After(target))
        {
            Gateway gateway = instance.Gateways[target.Gateway];
            if (gateway.IsAvailable(clock) && (query.Group is not { } group || group == gateway.Row.Owner))
            {
                int rank = (shortfall * Priorities) + target.Priority;
                _found.Add(new Candidate(target.Gateway, rule.Id, rank, target.Weight, rule.Prefix.Length));
            }
        }
    }

    private void DropRepeats(int gateways)
    {
        Span<ulong> seen = stackalloc ulong[(gateways / 64) + 1];
        int kept = 0;
        foreach (Candidate candidate in Found)
        {
            ulong bit = 1UL << (candidate.Gateway % 64);
            if ((seen[candidate.Gateway / 64] & bit) == 0)
            {
                seen[candidate.Gateway / 64] |= bit;
                _found[kept++] = candidate;
            }
        }

        CollectionsMarshal.SetCount(_found, kept);
    }
}
