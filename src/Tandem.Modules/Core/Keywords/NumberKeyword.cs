using Tandem.Script.Binding;
using Tandem.Script.Operands;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;

namespace Tandem.Modules.Core;

/// <summary>A keyword whose value is a number, for which there may be names such as <c>UDP</c>.</summary>
/// <param name="parseName">Reads the constant that it is compared with.</param>
internal sealed class NumberKeyword(Func<Run, long> read, Func<Text, Scope, Parsed<long>>? parseName = null) : Keyword
{
    // The numbers that Linux gives the families.
    private const int Inet = 2;
    private const int Inet6 = 10;

    public static NumberKeyword OfTransport(Func<Run, ListenSocket?> socket) =>
        new(run => (long)(socket(run)?.Transport ?? Transport.None), ParseTransport);

    public static NumberKeyword OfFamily(Func<Run, ListenSocket?> socket) =>
        new(run => socket(run) is not { } found ? 0 : found.Local.Address.IsV6 ? Inet6 : Inet, ParseFamily);

    public override Value Evaluate(Machine machine) => read((Run)machine);

    public override Parsed<Operand>? Compare(BinaryOperator operation, Operand right, Scope scope)
    {
        if (right is not Constant { Value.IsText: true } constant || constant.Value.TryGetNumber(out _))
        {
            return null;
        }

        Text name = constant.Value.Text;
        Parsed<long> parsed = parseName?.Invoke(name, scope) ?? new Refusal($"`{name}` is not a number");
        return parsed.TryGet(out long number, out Refusal? refusal)
            ? Operators.Bind(operation, this, new Constant(number), scope)
            : refusal;
    }

    private static Parsed<long> ParseTransport(Text name, Scope scope) =>
        TransportArgument.Parse(name, scope).TryGet(out TransportArgument found, out Refusal? refusal)
            ? (long)found.Transport
            : refusal;

    private static Parsed<long> ParseFamily(Text name, Scope scope) => name.ToString().ToUpperInvariant() switch
    {
        "INET" or "IPV4" => Inet,
        "INET6" or "IPV6" => Inet6,
        _ => new Refusal($"`{name}` is not an address family", "use INET or INET6"),
    };
}
