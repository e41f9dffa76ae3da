using Tandem.Script.Binding;
using Tandem.Script.Operands;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;

namespace Tandem.Modules.Core;

/// <summary>
/// A keyword that holds an IP address. It equals that address, its subnets and the names that have it.
/// </summary>
internal sealed class AddressKeyword(Func<Run, IpAddress?> read, HostNames hosts) : Keyword
{
    public static Text Spell(IpAddress address, Arena arena)
    {
        Span<byte> text = stackalloc byte[IpAddress.MaxTextLength];
        return arena.Copy(text[..address.Format(text)], Origin.Message);
    }

    public override Value Evaluate(Machine machine) =>
        read((Run)machine) is { } address ? Spell(address, machine.Arena) : Value.Null;

    public override Parsed<Operand>? Compare(BinaryOperator operation, Operand right, Scope scope)
    {
        if (right is MyselfKeyword myself)
        {
            return myself.Compare(operation, this, scope);
        }

        if (operation != BinaryOperator.Equal)
        {
            return null;
        }

        if (right is not Constant constant)
        {
            return Where((run, address) => IsNamedBy(run, address, right.EvaluateText(run).Span));
        }

        string written = constant.Value.ToString().Trim();
        if (Subnet.TryParse(written, out Subnet subnet))
        {
            return Where((_, address) => subnet.Contains(address));
        }

        if (written.Contains('/'))
        {
            return new Refusal($"`{written}` is not a subnet", "write it as 192.0.2.0/24 or 192.0.2.0/255.255.255.0");
        }

        HostNames.Entry host = hosts.Watch(written);
        return Where((_, address) => host.Has(address));
    }

    // A condition cannot wait, so a name that comes from a variable counts only while it is cached.
    private static bool IsNamedBy(Run run, IpAddress address, ReadOnlySpan<byte> text) =>
        Subnet.TryParse(text, out Subnet subnet)
            ? subnet.Contains(address)
            : run.Server.Network.Resolver.TryGetCached(text, out IpAddress[] cached) && cached.Contains(address);

    private Parsed<Operand> Where(Func<Run, IpAddress, bool> holds) =>
        new ComputedCondition(machine => read((Run)machine) is { } address && holds((Run)machine, address));
}
