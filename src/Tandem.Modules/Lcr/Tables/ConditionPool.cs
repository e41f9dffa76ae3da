using Tandem.Data;

namespace Tandem.Modules.Lcr;

/// <summary>Gathers the conditions of rules as they are read. Equal patterns are compiled once.</summary>
internal sealed class ConditionPool(Func<Text, RulePattern> compile)
{
    private const int LongestPattern = 256;

    private readonly Dictionary<Text, RulePattern> _patterns = [];
    private readonly Dictionary<RuleConditions, int> _indexes = new() { [default] = 0 };
    private readonly byte[] _key = new byte[LongestPattern];

    public List<RuleConditions> All { get; } = [default];

    /// <summary>Null for NULL and for empty text, which anything matches.</summary>
    public RulePattern? Read(Row row, int column)
    {
        ReadOnlySpan<byte> source = row.Bytes(column, LongestPattern);
        if (source.IsEmpty)
        {
            return null;
        }

        source.CopyTo(_key);
        var key = new Text(_key, 0, source.Length, Origin.Service);
        if (!_patterns.TryGetValue(key, out RulePattern? pattern))
        {
            pattern = compile(key.Keep());
            _patterns.Add(pattern.Source, pattern);
        }

        return pattern;
    }

    public int IndexOf(RuleConditions conditions)
    {
        if (conditions is (null, null, false))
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
