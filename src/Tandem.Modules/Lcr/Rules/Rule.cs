namespace Tandem.Modules.Lcr;

/// <summary>A row of <c>lcr_rule</c>, in 40 bytes that hold no reference for the collector to follow.</summary>
internal record struct Rule(long Id, Prefix Prefix, int Conditions)
{
    /// <summary>The index of another rule with this prefix, or <see cref="RuleIndex.None"/>.</summary>
    public int Next { get; set; }

    /// <summary>The first of its targets is here, which for many rules is the only one.</summary>
    public RuleTarget Targets { get; set; }
}

/// <summary>A row of <c>lcr_rule_target</c>, and a link in a chain of them. The default ends a chain.</summary>
/// <param name="Gateway">An index among the instance's gateways.</param>
/// <param name="Weight">At least 1.</param>
internal readonly record struct RuleTarget(ushort Gateway, byte Priority, byte Weight)
{
    public int Next { get; init; }

    public bool IsEnd => Weight == 0;
}
