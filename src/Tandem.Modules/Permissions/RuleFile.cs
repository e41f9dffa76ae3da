using Tandem.Script.Binding;

namespace Tandem.Modules.Permissions;

/// <summary>An allow or deny file. Naming it in a config is what has it read, when the program starts.</summary>
internal sealed class RuleFile(string path) : IArgument<RuleFile>
{
    private Rule[] _rules = [];

    public string Path => path;

    public bool IsEmpty => _rules is [];

    public static Parsed<RuleFile> Parse(Text text, Scope scope) =>
        scope.Modules.Require<RuleFiles>().Refer(text.ToString());

    /// <summary>As in Kamailio, a bad line is left out, and a file that cannot be read holds no rules.</summary>
    public void Load(LoadReport report)
    {
        List<Rule> rules = [];
        int number = 0;
        var parser = new RuleParser(remark => report.Warn($"{path}:{number}: {remark}"));
        try
        {
            foreach (string line in TableSource.ReadLines(path))
            {
                number++;
                try
                {
                    if (parser.Parse(line) is { } rule)
                    {
                        rules.Add(rule with { Line = number });
                    }
                }
                catch (FormatException fault)
                {
                    report.Skip($"{path}:{number}: {fault.Message}");
                }
            }
        }
        catch (Exception error) when (TableSource.IsReadError(error))
        {
            report.Skip($"cannot read `{path}`: {error.Message}");
        }

        _rules = [.. rules];
    }

    /// <summary>The first rule that matches.</summary>
    /// <param name="ifUnsure">Whether one does that hangs on a search that gave up.</param>
    public Rule? Find(ReadOnlySpan<byte> from, ReadOnlySpan<byte> to, bool ifUnsure)
    {
        foreach (Rule rule in _rules)
        {
            if (rule.Matches(from, to, ifUnsure))
            {
                return rule;
            }
        }

        return null;
    }
}
