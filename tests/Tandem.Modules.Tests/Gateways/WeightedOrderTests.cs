using CsCheck;
using Tandem.Proxy.Gateways;
using Tandem.Sip.Tests;

namespace Tandem.Modules.Tests.Gateways;

public sealed class WeightedOrderTests
{
    private const int Draws = 30_000;

    [Fact]
    public void Every_candidate_stays_and_ranks_rise_with_the_weightless_last_in_their_own_order()
    {
        var random = new Random(1);
        Gen.Select(Gen.Int[-2, 3], Gen.Int[0, 3]).Array[0, 80].ForAll(pairs =>
        {
            Candidate[] given = [.. pairs.Select((pair, id) => new Candidate(id, pair.Item1, pair.Item2))];
            Candidate[] ordered = [.. given];

            WeightedOrder.Sort(ordered.AsSpan(), random);

            Assert.Equal(given, ordered.OrderBy(each => each.Id));
            Assert.Equal(ordered.OrderBy(each => (each.Rank, each.Weight > 0 ? -1 : each.Id)), ordered);
        });
    }

    [Fact]
    public void Each_place_is_drawn_in_proportion_to_the_weights_that_are_left()
    {
        Dictionary<string, double> shares = Shares(Weighting.Proportional, 1, 2, 3);

        Assert.Equal(1 / 6.0 * 2 / 5, shares["123"], 0.01);
        Assert.Equal(1 / 6.0 * 3 / 5, shares["132"], 0.01);
        Assert.Equal(2 / 6.0 * 1 / 4, shares["213"], 0.01);
        Assert.Equal(2 / 6.0 * 3 / 4, shares["231"], 0.01);
        Assert.Equal(3 / 6.0 * 1 / 3, shares["312"], 0.01);
        Assert.Equal(3 / 6.0 * 2 / 3, shares["321"], 0.01);
    }

    [Fact]
    public void By_the_highest_draw_half_the_weight_leads_one_time_in_four() =>
        Assert.Equal(0.25, Shares(Weighting.HighestDraw, 1, 2)["12"], 0.01);

    [Theory]
    [InlineData(5)]
    [InlineData(200)]
    public void Ordering_allocates_nothing(int count)
    {
        var random = new Random(1);
        Candidate[] candidates = [.. Enumerable.Range(0, count).Select(id => new Candidate(id, id % 2, 1))];
        WeightedOrder.Sort(candidates.AsSpan(), random);

        long before = GC.GetAllocatedBytesForCurrentThread();
        WeightedOrder.Sort(candidates.AsSpan(), random);

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    private static Dictionary<string, double> Shares(Weighting weighting, params int[] weights)
    {
        var random = new Random(1);
        Dictionary<string, double> shares = [];
        for (int i = 0; i < Draws; i++)
        {
            Candidate[] candidates = [.. weights.Select(weight => new Candidate(weight, 0, weight))];
            WeightedOrder.Sort(candidates.AsSpan(), random, weighting);
            string order = string.Concat(candidates.Select(each => each.Id));
            shares[order] = shares.GetValueOrDefault(order) + (1.0 / Draws);
        }

        return shares;
    }

    private readonly record struct Candidate(int Id, long Rank, int Weight) : IWeighted;
}
