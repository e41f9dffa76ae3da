using Tandem.Script.Variables;

namespace Tandem.Modules.Pv;

/// <summary>The variables that belong to the message, and then to its transaction.</summary>
[Module("pv")]
internal sealed class AttributeVariables(AvpAliases aliases)
{
    /// <summary>Other names for AVPs, as <c>alias=s:name;alias=i:number</c>.</summary>
    [Parameter("avp_aliases")]
    public void AddAliases(Text list) => aliases.Add(list);

    /// <summary>A stack of values. An assignment pushes, null pops, and <c>[*]</c> stands for all.</summary>
    [Variable("avp", Key = "name", IsWritable = true)]
    public static Parsed<Variable> Avp(VariableSite site) => AvpVariable.Bind(site);

    /// <summary>A stack of values or of records, as <c>name[index]=&gt;field[index]</c>.</summary>
    [Variable("xavp", Key = "name", IsWritable = true)]
    public static Parsed<Variable> Xavp(VariableSite site) => XavpVariable.Bind(site, XavpFamily.Xavp);

    /// <summary>As <c>$xavp</c>, with names in any case.</summary>
    [Variable("xavi", Key = "name", IsWritable = true)]
    public static Parsed<Variable> Xavi(VariableSite site) => XavpVariable.Bind(site, XavpFamily.Xavi);

    /// <summary>As <c>$xavp</c>, with one value to a name.</summary>
    [Variable("xavu", Key = "name", IsWritable = true)]
    public static Parsed<Variable> Xavu(VariableSite site) => XavpVariable.Bind(site, XavpFamily.Xavu);

    /// <summary>The number of values of an AVP or XAVP.</summary>
    [Variable("cnt", Key = "variable")]
    public static Parsed<Variable> Count(VariableSite site)
    {
        if (!Variable.Parse(site.Inner ?? Text.Empty, site.Scope).TryGet(out Variable? counted, out Refusal? refusal))
        {
            return refusal;
        }

        return counted switch
        {
            AvpVariable avp => new ComputedVariable(machine => avp.Count((Run)machine)),
            XavpVariable xavp => new ComputedVariable(machine => xavp.Count((Run)machine)),
            _ => new Refusal($"`$cnt` counts AVPs and XAVPs, not `{site.Key}`"),
        };
    }
}
