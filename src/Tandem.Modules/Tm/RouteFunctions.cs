using Tandem.Proxy.Transactions;
using Tandem.Script.Binding;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;

namespace Tandem.Modules.Tm;

/// <summary>Arms the routes that a transaction runs. <c>"0"</c> and <c>""</c> disarm one.</summary>
[Module("tm")]
[Raises("tm:local-request", "tm:local-response")]
internal static class RouteFunctions
{
    /// <summary>Names the <c>failure_route</c> to run when every branch has failed.</summary>
    [Function("t_on_failure")]
    public static void OnFailure(Run run, [NamesRoute(BlockKind.FailureRoute)] FailureRouteName name) =>
        TransactionContext.OptionsOf(run).OnFailure = OfTransaction(run, name.Route);

    /// <summary>Names the <c>onreply_route</c> to run for each reply.</summary>
    [Function("t_on_reply")]
    public static void OnReply(Run run, [NamesRoute(BlockKind.OnReplyRoute)] ReplyRouteName name) =>
        TransactionContext.OptionsOf(run).OnReply = OfTransaction(run, name.Route);

    /// <summary>Names the <c>branch_route</c> to run before each branch is sent.</summary>
    [Function("t_on_branch")]
    public static void OnBranch(Run run, [NamesRoute(BlockKind.BranchRoute)] BranchRouteName name) =>
        TransactionContext.OptionsOf(run).OnBranch = OfTransaction(run, name.Route);

    /// <summary>Names the <c>event_route[tm:branch-failure:NAME]</c> to run when one branch fails.</summary>
    [Function("t_on_branch_failure")]
    public static void OnBranchFailure(
        Run run, [NamesRoute(BlockKind.EventRoute, "tm:branch-failure:")] BranchFailureRouteName name) =>
        TransactionContext.OptionsOf(run).OnBranchFailure = OfTransaction(run, name.Route);

    /// <summary>Whether a <c>failure_route</c>, <c>onreply_route</c> or <c>branch_route</c> is armed.</summary>
    [Function("t_is_set")]
    public static bool IsArmed(Run run, ArmedRouteKind route)
    {
        ref TransactionOptions options = ref TransactionContext.OptionsOf(run);
        return route.Kind switch
        {
            BlockKind.FailureRoute => options.OnFailure is not null,
            BlockKind.OnReplyRoute => options.OnReply is not null,
            _ => options.OnBranch is not null,
        };
    }

    /// <summary>Kamailio loads a config that arms a route which it lacks, so that is only worth a warning.</summary>
    internal static Parsed<T> Find<T>(Scope scope, BlockKind kind, Text name, Func<Route?, T> wrap, string prefix = "")
    {
        if (name.Span is [] or [(byte)'0'])
        {
            return wrap(null);
        }

        if (scope.Routes.Find(kind, prefix + name) is { } route)
        {
            return wrap(route);
        }

        Refusal missing = scope.Routes.Missing(kind, prefix + name);
        return scope.Tolerate(missing) ? wrap(null) : missing;
    }

    // After a reload, a run may find a transaction of the last program, which can run only that program's routes.
    private static Route? OfTransaction(Run run, Route? route) =>
        route is not null && run.Transaction?.Layer.Program is { } owner && owner != run.Program
            ? owner.Scope.Routes.Find(route.Kind, route.Name)
            : route;
}

internal readonly record struct FailureRouteName(Route? Route) : IArgument<FailureRouteName>
{
    public static Parsed<FailureRouteName> Parse(Text text, Scope scope) =>
        RouteFunctions.Find(scope, BlockKind.FailureRoute, text, route => new FailureRouteName(route));
}

internal readonly record struct ReplyRouteName(Route? Route) : IArgument<ReplyRouteName>
{
    public static Parsed<ReplyRouteName> Parse(Text text, Scope scope) =>
        RouteFunctions.Find(scope, BlockKind.OnReplyRoute, text, route => new ReplyRouteName(route));
}

internal readonly record struct BranchRouteName(Route? Route) : IArgument<BranchRouteName>
{
    public static Parsed<BranchRouteName> Parse(Text text, Scope scope) =>
        RouteFunctions.Find(scope, BlockKind.BranchRoute, text, route => new BranchRouteName(route));
}

internal readonly record struct BranchFailureRouteName(Route? Route) : IArgument<BranchFailureRouteName>
{
    public static Parsed<BranchFailureRouteName> Parse(Text text, Scope scope) => RouteFunctions.Find(
        scope, BlockKind.EventRoute, text, route => new BranchFailureRouteName(route), "tm:branch-failure:");
}

/// <summary>As in Kamailio, the first letter decides.</summary>
internal readonly record struct ArmedRouteKind(BlockKind Kind) : IArgument<ArmedRouteKind>
{
    public static Parsed<ArmedRouteKind> Parse(Text text, Scope scope) =>
        (text.IsEmpty ? 0 : text.Span[0] | 0x20) switch
        {
            'f' => new ArmedRouteKind(BlockKind.FailureRoute),
            'o' => new ArmedRouteKind(BlockKind.OnReplyRoute),
            'b' => new ArmedRouteKind(BlockKind.BranchRoute),
            _ => new Refusal($"`{text}` is not a kind of route", "use failure_route, onreply_route or branch_route"),
        };
}
