using Tandem.Data;

namespace Tandem.Modules.Lcr;

/// <summary>Gathers the conditions of rules as they are read. Equal patterns are compiled once.</summary>
internal sealed class ConditionPool(Func<Text, RulePattern> compile)
{
    private const int LongestPattern = 256;

    private readonly ColumnCache<RulePattern> _patterns = new(compile);
    private readonly Dictionary<RuleConditions, int> _indexes = new() { [default] = 0 };

    public List<RuleConditions> All { get; } = [default];

    /// <summary>Null for NULL and for empty text, which anything matches.</summary>
    public RulePattern? Read(Row row, int column) =>
        row.Bytes(column, LongestPattern) is { IsEmpty: false } source ? _patterns.Get(source) : null;

    public int IndexOf(RuleConditions conditions)
    {
        if (conditions is (null, null, false) { TreeValue.IsEmpty: true })
        {
            return 0;
        }

        if (_indexes.TryAdd(conditions, All.Count))
        {
            All.Add(conditions);
        }

        return _indexes[conditions];
    }
}
