using Tandem.Script.Binding;
using Tandem.Script.Operands;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;

namespace Tandem.Modules.Core;

/// <summary>A keyword whose text, unlike a variable's, equals other text whatever the case.</summary>
internal class CaselessKeyword(Func<Run, Value> read) : Keyword
{
    public sealed override Value Evaluate(Machine machine) => read((Run)machine);

    public override Parsed<Operand>? Compare(BinaryOperator operation, Operand right, Scope scope)
    {
        if (operation != BinaryOperator.Equal)
        {
            return null;
        }

        return new ComputedCondition(machine =>
            AsciiText.EqualsIgnoreCase(EvaluateText(machine).Span, right.EvaluateText(machine).Span));
    }
}

/// <summary>A keyword that holds a URI, and so can be <c>myself</c>.</summary>
internal sealed class UriKeyword(Func<Run, Value> read) : CaselessKeyword(read)
{
    public override Parsed<Operand>? Compare(BinaryOperator operation, Operand right, Scope scope) =>
        right is MyselfKeyword myself ? myself.Compare(operation, this, scope) : base.Compare(operation, right, scope);
}

/// <summary>Equal to each URI, host and address that is the server's.</summary>
internal sealed class MyselfKeyword : Keyword
{
    public override Value Evaluate(Machine machine) => Value.Null;

    public override Parsed<Operand>? Compare(BinaryOperator operation, Operand right, Scope scope)
    {
        if (operation != BinaryOperator.Equal)
        {
            return new Refusal("`myself` can only be compared with == or !=");
        }

        bool mayBeHost = right is not UriKeyword;
        return new ComputedCondition(machine => Includes((Run)machine, right.EvaluateText(machine).Span, mayBeHost));
    }

    // Unlike is_myself(), this takes a URI without a port to mean the default one.
    private static bool Includes(Run run, ReadOnlySpan<byte> text, bool mayBeHost)
    {
        SocketTable sockets = run.Program.Sockets;
        if (!SipUri.TryParse(text, out SipUri uri))
        {
            return mayBeHost && sockets.IsMyself(text, 0, Transport.None);
        }

        int port = uri.Port != 0 ? uri.Port : (uri.IsSecure ? Transport.Tls : uri.Transport).DefaultPort();
        return sockets.IsMyself(uri.Host.Of(text), port, Transport.None);
    }
}
