using System.Buffers;

namespace Tandem.Proxy.Gateways;

/// <summary>A candidate that <see cref="WeightedOrder"/> can place.</summary>
internal interface IWeighted
{
    /// <summary>The lowest comes first.</summary>
    long Rank { get; }

    /// <summary>Its share among those of its rank. Without one (0 or less) it comes after them.</summary>
    int Weight { get; }
}

/// <summary>What weights mean for the chance to come first.</summary>
internal enum Weighting
{
    /// <summary>Weights 1 and 2 lead one time in three and two in three, as in RFC 2782.</summary>
    Proportional,

    /// <summary>
    /// Each draws a number up to its weight and the highest leads, so weights 1 and 2 lead one time in four and three
    /// in four. The weights in <c>lcr</c>'s tables are tuned to this.
    /// </summary>
    HighestDraw,
}

/// <summary>Orders candidates by rank, and at random by weight within a rank, without allocating.</summary>
internal static class WeightedOrder
{
    private const int MostOnStack = 32;

    /// <summary>Candidates of one rank that have no weight keep their order.</summary>
    /// <param name="random">On a worker, <see cref="Worker.Random"/>.</param>
    public static void Sort<T>(Span<T> candidates, Random random, Weighting weighting = Weighting.Proportional)
        where T : IWeighted
    {
        if (RanksRise(candidates))
        {
            return;
        }

        Key[]? rented = candidates.Length > MostOnStack ? ArrayPool<Key>.Shared.Rent(candidates.Length) : null;
        Span<Key> keys = rented is null ? stackalloc Key[candidates.Length] : rented.AsSpan(0, candidates.Length);
        for (int i = 0; i < keys.Length; i++)
        {
            keys[i] = new Key(candidates[i].Rank, Draw(candidates[i].Weight, random, weighting), i);
        }

        keys.Sort(candidates);
        if (rented is not null)
        {
            ArrayPool<Key>.Shared.Return(rented);
        }
    }

    private static bool RanksRise<T>(Span<T> candidates)
        where T : IWeighted
    {
        for (int i = 1; i < candidates.Length; i++)
        {
            if (candidates[i - 1].Rank >= candidates[i].Rank)
            {
                return false;
            }
        }

        return true;
    }

    // The lowest draw leads. Exponential waits, with the weights as their rates, end in the same order as drawing
    // one candidate after another in proportion to the weights that are left.
    private static double Draw(int weight, Random random, Weighting weighting)
    {
        if (weight <= 0)
        {
            return double.MaxValue;
        }

        double uniform = 1 - random.NextDouble();
        return weighting == Weighting.Proportional ? -Math.Log(uniform) / weight : -uniform * weight;
    }

    private readonly record struct Key(long Rank, double Draw, int Position) : IComparable<Key>
    {
        public int CompareTo(Key other) => (Rank, Draw, Position).CompareTo((other.Rank, other.Draw, other.Position));
    }
}
