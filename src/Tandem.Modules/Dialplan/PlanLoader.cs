using Tandem.Data;
using Tandem.Patterns;
using Tandem.Script.Binding;

namespace Tandem.Modules.Dialplan;

/// <summary>One reading of the table. As in Kamailio, a bad row fails it.</summary>
internal sealed class PlanLoader(PlanSchema names, Scope scope, PerlPatternCache cache)
{
    public const int MaxRules = 1_000_000;

    private readonly ColumnCache<RulePattern> _patterns = new(text =>
        (names.IsDynamic ? DynamicPattern.Parse(text, scope, cache) : null) ?? RulePattern.Compile(text));

    private readonly ColumnCache<Replacement> _replacements = new(text => new Replacement(text, scope));
    private readonly List<(long Plan, Rule Rule)> _rules = [];

    public Dictionary<long, Plan> Load(TableReader reader)
    {
        reader.CheckVersion(names.Table, 2);
        reader.Read(
            names.Table,
            [
                names.Plan, names.Priority, names.Operator, names.Expression, names.Length, names.Substitution,
                names.Replacement, names.Attributes,
            ],
            row => _rules.Add((row.Integer(0) ?? throw new RowException("it names no plan"), Read(row))));
        return _rules.GroupBy(each => each.Plan, each => each.Rule)
            .ToDictionary(plan => plan.Key, plan => new Plan(plan));
    }

    private Rule Read(Row row)
    {
        if (_rules.Count == MaxRules)
        {
            throw new RowException($"there are over {MaxRules} rules");
        }

        var kind = (MatchOperator)(row.Integer(2, 0, 2) ?? 0);
        var rule = new Rule(row.Integer(1) ?? 0, kind, row.Keep(3), row.Integer(4) ?? 0, row.Keep(7))
        {
            Pattern = kind == MatchOperator.Pattern ? _patterns.Get(row.Bytes(3)) : null,
            Substitution = row.Bytes(5).IsEmpty ? null : _patterns.Get(row.Bytes(5)),
            Replacement = _replacements.Get(row.Bytes(6)),
        };
        int group = rule.Replacement.HighestGroup;
        return group <= (rule.Substitution?.GroupCount ?? 0)
            ? rule
            : throw new RowException($"{names.Replacement} names group {group}, which {names.Substitution} lacks");
    }
}
