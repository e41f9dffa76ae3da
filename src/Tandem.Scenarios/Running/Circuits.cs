using System.Collections.Concurrent;
using System.Globalization;
using System.Text.RegularExpressions;

namespace Tandem.Scenarios.Running;

/// <summary>The TDM circuits of <c>-tdmmap</c>. Each call that a client makes holds one.</summary>
internal sealed partial class Circuits
{
    private readonly int[] _numbers;
    private readonly ConcurrentQueue<int> _free;

    public Circuits(string map)
    {
        Match match = Map().Match(map);
        _numbers =
            [.. match.Groups.Values.Skip(1).Select(group => int.Parse(group.ValueSpan, CultureInfo.InvariantCulture))];
        if (!match.Success
            || Size(0) < 1
            || Size(3) < 1
            || Size(5) < 1
            || (long)Size(0) * Size(3) * Size(5) > CallRegister.MaxOpen)
        {
            throw new ScenarioException(
                $"-tdmmap takes a map such as {{0-3}}{{99}}{{5-8}}{{1-31}}, of up to {CallRegister.MaxOpen} circuits");
        }

        Count = Size(0) * Size(3) * Size(5);
        _free = new ConcurrentQueue<int>(Enumerable.Range(0, Count));
    }

    public int Count { get; }

    public int InUse => Count - _free.Count;

    public bool IsEmpty => _free.IsEmpty;

    public int Take() => _free.TryDequeue(out int circuit) ? circuit : -1;

    public void Return(int circuit)
    {
        if (circuit >= 0)
        {
            _free.Enqueue(circuit);
        }
    }

    public string NameOf(int circuit)
    {
        (int rest, int slot) = Math.DivRem(Math.Max(circuit, 0), Size(5));
        (int first, int third) = Math.DivRem(rest, Size(3));
        return $"{_numbers[0] + first}.{_numbers[2]}.{_numbers[3] + third}/{_numbers[5] + slot}";
    }

    [GeneratedRegex("^{([0-9]{1,6})-([0-9]{1,6})}{([0-9]{1,6})}{([0-9]{1,6})-([0-9]{1,6})}{([0-9]{1,6})-([0-9]{1,6})}$")]
    private static partial Regex Map();

    private int Size(int range) => _numbers[range + 1] - _numbers[range] + 1;
}
