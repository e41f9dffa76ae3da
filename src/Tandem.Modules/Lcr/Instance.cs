namespace Tandem.Modules.Lcr;

/// <summary>The gateways and rules of one <c>lcr_id</c>. The 2006 tables make a single one.</summary>
/// <param name="Conditions">What <see cref="Rule.Conditions"/> is an index of.</param>
internal sealed record Instance(int Id, GatewayList Gateways, RuleIndex Rules, List<RuleConditions> Conditions);
