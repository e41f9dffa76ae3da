using System.Text;
using Tandem.Patterns;
using Tandem.Script.Diagnostics;

namespace Tandem.Script.Preprocessing;

internal enum SubstitutionKind
{
    /// <summary><c>#!subst</c></summary>
    Plain,

    /// <summary><c>#!substdef</c></summary>
    Define,

    /// <summary><c>#!substdefs</c></summary>
    QuotedDefine,
}

/// <summary>The <c>#!subst</c> rules so far, which rewrite each later string in turn.</summary>
internal sealed class SubstitutionList(
    SourceStack sources, DefineTable defines, LoadTimeVariables variables, DiagnosticBag diagnostics)
{
    private readonly List<Rule> _rules = [];

    /// <param name="place">Null for a rule from the command line.</param>
    public void Add(byte[] text, SubstitutionKind kind, SourceSpan? place)
    {
        if (_rules.Count >= ConfigLimits.Substitutions)
        {
            sources.ReportLimit($"the config has more than {ConfigLimits.Substitutions} substitutions", place);
            return;
        }

        if (!Substitution.TryParse(text, out Substitution? substitution, out string? fault))
        {
            Refuse(text, place, fault, "write \"/pattern/replacement/flags\", with any character in place of `/`");
            return;
        }

        if (ExpandVariables(substitution, text, place) is not { } parts)
        {
            return;
        }

        _rules.Add(new Rule(substitution, parts));
        if (kind != SubstitutionKind.Plain)
        {
            string name = Encoding.UTF8.GetString(text.AsSpan(1, text.AsSpan(1).IndexOf(text[0])));
            byte[] value = [.. parts.SelectMany(part => part.Text.ToArray())];
            defines.Add(name, kind == SubstitutionKind.QuotedDefine ? DefineTable.Quote(value) : value, place);
        }
    }

    public byte[] Apply(byte[] text, SourceSpan place)
    {
        foreach (Rule rule in _rules)
        {
            if (sources.IsAbandoned)
            {
                break;
            }

            text = Apply(rule, text, place);
        }

        return text;
    }

    private byte[] Apply(Rule rule, byte[] text, SourceSpan place)
    {
        List<byte>? output = null;
        int copied = 0;
        SubstitutionMatches matches = rule.Substitution.Matches(text);
        while (matches.MoveNext())
        {
            SubstitutionMatch match = matches.Current;
            output ??= [];
            output.AddRange(text.AsSpan(copied..match[0].Start));
            copied = match[0].End;
            foreach (ReplacementPart part in rule.Parts)
            {
                output.AddRange(part.Kind == ReplacementKind.Group ? match[part.Group].Slice(text) : part.Text.Span);
                if (output.Count > ConfigLimits.StringBytes)
                {
                    sources.ReportLimit($"substitution makes this longer than {ConfigLimits.StringBytes} bytes", place);
                    return text;
                }
            }
        }

        if (output is null)
        {
            return text;
        }

        output.AddRange(text.AsSpan(copied));
        sources.Charge(output.Count, place);
        return [.. output];
    }

    private List<ReplacementPart>? ExpandVariables(Substitution substitution, byte[] text, SourceSpan? place)
    {
        var parts = new List<ReplacementPart>();
        foreach (ReplacementPart part in substitution.Parts)
        {
            if (part.Kind != ReplacementKind.Format)
            {
                parts.Add(part);
                continue;
            }

            if (!variables.TryExpand(part.Text.Span, out byte[]? expanded, out string? fault))
            {
                Refuse(
                    text,
                    place,
                    fault,
                    "a replacement can use `$env(NAME)`, `$def(NAME)` and the variables of modules above it; `$$` is `$`");
                return null;
            }

            parts.Add(new ReplacementPart(ReplacementKind.Literal, expanded));
            sources.Charge(expanded.Length, place);
            if (sources.IsAbandoned)
            {
                return null;
            }
        }

        return parts;
    }

    // A rule in a file is shown by its line; one from a flag has to be quoted.
    private void Refuse(byte[] text, SourceSpan? place, string fault, string help)
    {
        string rule = place is null ? $"the substitution `{Encoding.UTF8.GetString(text)}`" : "this substitution";
        diagnostics.Error(SyntaxCodes.BadSubstitution, $"{rule} is not valid: {fault}", place, "in this rule", help);
    }

    private sealed record Rule(Substitution Substitution, List<ReplacementPart> Parts);
}
