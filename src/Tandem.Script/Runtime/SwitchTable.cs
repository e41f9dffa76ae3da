using Tandem.Patterns;
using Tandem.Script.Values;

namespace Tandem.Script.Runtime;

/// <summary>
/// The labels of one <c>switch</c>: all numbers, or all strings and patterns. The first that fits wins.
/// </summary>
internal sealed class SwitchTable
{
    private readonly Dictionary<long, int> _numbers = [];
    private readonly List<(Text Label, Pattern? Pattern, int Target)> _strings = [];

    public bool HasNumbers => _numbers.Count > 0;

    public bool HasStrings => _strings.Count > 0;

    /// <summary>False if the label is there already.</summary>
    public bool Add(long label, int target) => _numbers.TryAdd(label, target);

    public void Add(Text label, Pattern? pattern, int target) => _strings.Add((label, pattern, target));

    public int Find(Value subject, Arena arena, int otherwise)
    {
        if (HasNumbers)
        {
            return _numbers.TryGetValue(subject.Number, out int found) ? found : otherwise;
        }

        Text text = subject.ToText(arena);
        foreach ((Text label, Pattern? pattern, int target) in _strings)
        {
            if (pattern?.IsMatch(text.Span) ?? text == label)
            {
                return target;
            }
        }

        return otherwise;
    }
}
