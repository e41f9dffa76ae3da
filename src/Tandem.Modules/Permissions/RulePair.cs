using System.Text;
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
        Allow.Find(from, to, ifUnsure: false) is not null || Deny.Find(from, to, ifUnsure: true) is null;

    /// <summary>The same, and tells a trace which rule decided.</summary>
    public bool Allows(Run run, Text from, ReadOnlySpan<byte> to)
    {
        run.Note($"{Reason(from.Span, to)}: {from} to {Encoding.UTF8.GetString(to)}");
        return Allows(from.Span, to);
    }

    private string Reason(ReadOnlySpan<byte> from, ReadOnlySpan<byte> to)
    {
        if (Allow.Find(from, to, ifUnsure: false) is { } allowing)
        {
            return $"{Path.GetFileName(Allow.Path)}:{allowing.Line} allows";
        }

        return Deny.Find(from, to, ifUnsure: true) is { } denying
            ? $"{Path.GetFileName(Deny.Path)}:{denying.Line} denies"
            : "no rule denies";
    }
}
