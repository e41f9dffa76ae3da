namespace Tandem.Modules.Dialplan;

/// <summary>Where the rules are.</summary>
[Module("dialplan")]
[NoEffect("fetch_rows")]
internal sealed class PlanSchema
{
    /// <summary>The database of the rules.</summary>
    [Parameter("db_url")]
    public string Url { get; set; } = "mysql://kamailio:kamailiorw@localhost/kamailio";

    /// <summary>The table of the rules.</summary>
    [Parameter("table_name")]
    public string Table { get; set; } = "dialplan";

    /// <summary>The column of a rule's plan.</summary>
    [Parameter("dpid_col")]
    public string Plan { get; set; } = "dpid";

    /// <summary>The column of a rule's priority. The lowest is tried first.</summary>
    [Parameter("pr_col")]
    public string Priority { get; set; } = "pr";

    /// <summary>The column of how a rule matches: 0 by equal text, 1 by a Perl pattern, 2 by a shell pattern.</summary>
    [Parameter("match_op_col")]
    public string Operator { get; set; } = "match_op";

    /// <summary>The column of what the input must match.</summary>
    [Parameter("match_exp_col")]
    public string Expression { get; set; } = "match_exp";

    /// <summary>The column of the length that the input must have; 0 for any.</summary>
    [Parameter("match_len_col")]
    public string Length { get; set; } = "match_len";

    /// <summary>The column of the Perl pattern whose groups the output may use.</summary>
    [Parameter("subst_exp_col")]
    public string Substitution { get; set; } = "subst_exp";

    /// <summary>The column of the output.</summary>
    [Parameter("repl_exp_col")]
    public string Replacement { get; set; } = "repl_exp";

    /// <summary>The column of what goes into <c>attrs_pvar</c>.</summary>
    [Parameter("attrs_col")]
    public string Attributes { get; set; } = "attrs";

    /// <summary>Whether the Perl patterns of rules may hold variables, which are read at each call.</summary>
    [Parameter("match_dynamic")]
    public bool IsDynamic { get; set; }
}
