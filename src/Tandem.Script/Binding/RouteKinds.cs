using Tandem.Script.Modules;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;

namespace Tandem.Script.Binding;

/// <summary>Relates routing blocks to the kinds of route that a function declares.</summary>
internal static class RouteKinds
{
    /// <summary>A sub-route or event route can run for anything, so only its caller could tell.</summary>
    public static Routes Of(Route route) => route.Kind switch
    {
        BlockKind.RequestRoute => Routes.Request,
        BlockKind.FailureRoute => Routes.Failure,
        BlockKind.ReplyRoute or BlockKind.OnReplyRoute => Routes.Reply,
        BlockKind.BranchRoute => Routes.Branch,
        BlockKind.OnSendRoute => Routes.OnSend,
        _ => Routes.Any,
    };

    public static string Describe(Routes routes)
    {
        string[] names = ["request_route", "failure_route", "reply routes", "branch_route", "onsend_route"];
        return string.Join(", ", names.Where((_, bit) => ((int)routes & (1 << bit)) != 0));
    }
}
