using System.Globalization;

namespace Tandem.Patterns.Perl;

/// <summary>
/// Adds up the rounds that a pattern's intervals demand. The base library keeps each round in memory, and does not look
/// at its time limit while rounds match nothing.
/// </summary>
internal sealed class ForcedRepeats
{
    private readonly Stack<(int Start, double Size)> _added = new();
    private double _total;

    /// <summary>Counts an interval such as <c>{2,5}</c> over a part of the translation. False if that is too much.</summary>
    public bool TryAdd(int start, int length, string interval)
    {
        double inner = 0;
        while (_added.TryPeek(out (int Start, double Size) last) && last.Start >= start)
        {
            inner += _added.Pop().Size;
        }

        double least = double.Parse(interval.Split('{', ',', '}')[1], CultureInfo.InvariantCulture);
        double more = Math.Max(0, least - 1) * (length + inner);
        _added.Push((start, inner + more));
        _total += more;
        return _total <= PatternLimits.PerlRepeats;
    }
}
