using Tandem.Script.Checks;
using Tandem.Script.Diagnostics;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;

namespace Tandem.Proxy.Checks;

/// <summary>Finds management commands that the script runs for anyone who can connect.</summary>
internal sealed class OpenDispatchCheck(Outline outline, SocketTable sockets, DiagnosticBag diagnostics)
    : PathWalker<OpenDispatchCheck.Access>(outline)
{
    private static readonly Access Guarded = new(Guard.Passed);

    private readonly ListenSocket[] _exposed =
    [
        .. sockets.All.Where(socket =>
            socket.Transport is Transport.Tcp or Transport.Tls && !socket.Local.Address.IsLoopback),
    ];

    internal enum Guard
    {
        None,

        /// <summary>A function has looked at the sender, and its answer is in <c>$rc</c>.</summary>
        Asked,
        Passed,
    }

    public void Run()
    {
        if (_exposed.Length > 0 && Outline.Calls.Any(call => call.Has<ObeysSenderAttribute>()))
        {
            foreach (Route entry in Outline.Scope.Bodies.Keys.Where(TakesHttp))
            {
                Walk(entry, new Access(Guard.None));
            }
        }
    }

    protected override Access Join(Access left, Access right) => left.Guard < right.Guard ? left : right;

    protected override Access Read(Mention mention, Expression? reader, Access state) =>
        mention.Has<ReturnCodeAttribute>() ? UseReturnCode(state) : state;

    protected override Access UseReturnCode(Access state) => state.Guard == Guard.Asked ? Guarded : state;

    // What becomes of a stored answer is not followed: the script gets the benefit of the doubt.
    protected override Access Assign(Mention target, Expression value, Access state) =>
        Identifies(value) ? Guarded : state;

    protected override Fork Invoke(Call call, bool isIgnored, Access state)
    {
        if (state.Guard != Guard.Passed && call.Traits<ObeysSenderAttribute>().FirstOrDefault() is { } obeys
            && Outline.FindParameter(obeys.Module, "token") is null or { Value.Text: [] })
        {
            diagnostics.Warning(
                CheckCodes.OpenManagement,
                $"{call.Name} is reached with no check of who asks",
                call.Syntax.Span,
                help: "Kamailio would obey any host that can connect; Tandem answers 401 unless it is on loopback\n"
                    + $"test `src_ip`, authenticate first, or set the `token` of {obeys.Module}");
        }

        if (state.Guard == Guard.Passed || !Identifies(call.Syntax))
        {
            return new Fork(state, state);
        }

        Access asked = call.Has<IdentifiesSenderAttribute>() ? new Access(Guard.Asked) : state;
        return isIgnored ? new Fork(asked, asked) : new Fork(Guarded, state);
    }

    protected override Fork Test(Expression condition, Access state)
    {
        if (condition is BinaryExpression { Operator: BinaryOperator.Equal } port
            && Outline.MentionOf(port.Left)?.Has<LocalPortAttribute>() == true
            && Outline.ConstantText(port.Right, expands: false) is { } number)
        {
            return new Fork(_exposed.Any(socket => $"{socket.Local.Port}" == number) ? state : Guarded, state);
        }

        if (!Identifies(condition))
        {
            return new Fork(state, state);
        }

        // Only for a plain comparison of the address is it known which side admits.
        bool isPlain = condition is BinaryExpression comparison
            && Outline.MentionOf(comparison.Left)?.Has<IdentifiesSenderAttribute>() == true;
        return new Fork(Guarded, isPlain ? state : Guarded);
    }

    private bool TakesHttp(Route route) => route.Kind == BlockKind.EventRoute || Outline.Scope.Routes.IsClaimed(route);

    private bool Identifies(Expression expression) => SyntaxTree.Expressions(expression).Any(node =>
        node is CallExpression call
            ? Outline.CallOf(call).Has<IdentifiesSenderAttribute>()
            : node is not BinaryExpression && MentionReader.Variables(Outline.Parts(node, expands: true))
                .Any(variable => variable.Has<IdentifiesSenderAttribute>()));

    /// <summary>How far the script has made sure of the sender.</summary>
    internal sealed record Access(Guard Guard);
}
