using Tandem.Script.Binding;

namespace Tandem.Modules.Permissions;

/// <summary>An allow file with a deny file. As an argument it is the base name of both.</summary>
internal readonly record struct RulePair(RuleFile Allow, RuleFile Deny) : IArgument<RulePair>
{
    /// <summary>Without any rule, even a request whose URIs cannot be read is allowed.</summary>
    public bool IsEmpty => Allow.IsEmpty && Deny.IsEmpty;

    public static Parsed<RulePair> Parse(Text text, Scope scope) =>
        scope.Modules.Require<RuleFiles>().ReferToPair(text.ToString());

    /// <summary>A URI that makes a pattern give up gains nothing by it.</summary>
    public bool Allows(ReadOnlySpan<byte> from, ReadOnlySpan<byte> to) =>
        Allow.Matches(from, to, ifUnsure: false) || !Deny.Matches(from, to, ifUnsure: true);
}
