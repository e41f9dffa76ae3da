namespace Tandem.Modules.Corex;

/// <summary>Passes messages on without a transaction, in ways that <c>forward</c> cannot.</summary>
[Module("corex")]
internal static class StatelessForwarding
{
    /// <summary>
    /// Forwards the request with the server's Via as its only one, so that replies end here. The index goes at the
    /// end of that Via's branch.
    /// </summary>
    [Function("forward_uac", Routes.Request)]
    public static ValueTask<bool> ForwardAsClient(Run run, int branchIndex = 0) =>
        ForwardAsClientTo(run, Text.Empty, branchIndex);

    /// <summary>As <c>forward_uac</c>, to the host of a URI. The Request-URI stays.</summary>
    [Function("forward_uac_uri", Routes.Request)]
    public static async ValueTask<bool> ForwardAsClientTo(Run run, Text uri, int branchIndex = 0)
    {
        if (!run.Message.IsRequest || branchIndex < 0)
        {
            run.Error(run.Message.IsRequest ? "a branch index cannot be negative" : "only a request can be forwarded");
            return false;
        }

        Hop hop = await Hop.ResolveAsync(run, uri.IsEmpty ? run.Target.NextHop : uri, run.Target.Socket);
        EditMark mark = run.Edits.Mark();
        RemoveVias(run);
        bool isSent = await StatelessProxy.ForwardAsync(run, hop, branchIndex);
        run.Edits.Rollback(mark);
        return isSent;
    }

    /// <summary>Passes the reply on now, to where its second Via says, whatever the route does with it later.</summary>
    [Function("forward_reply", Routes.Reply)]
    public static ValueTask<bool> ForwardReply(Run run)
    {
        if (run.Kind == RouteKind.CoreReply)
        {
            return StatelessProxy.ForwardReplyAsync(run);
        }

        run.Error("a reply can be forwarded only from reply_route");
        return new(false);
    }

    private static void RemoveVias(Run run)
    {
        foreach (Header header in run.Message.Headers)
        {
            if (header.Kind == HeaderKind.Via)
            {
                run.Edits.Remove(header.Line);
            }
        }
    }
}
