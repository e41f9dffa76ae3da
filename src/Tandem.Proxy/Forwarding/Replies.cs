namespace Tandem.Proxy;

/// <summary>What the parameters of <c>sl</c> say about every module's replies.</summary>
internal sealed class ReplyOptions
{
    public bool FollowsTransactions { get; set; } = true;

    public RedirectDetails RedirectDetails { get; set; }
}

/// <summary>Answers a request in whichever way fits, as <c>send_reply()</c> does.</summary>
internal static class Replies
{
    /// <summary>Replies through the request's transaction if it has one, else without state.</summary>
    public static bool Send(Run run, int code, ReadOnlySpan<byte> reason) =>
        run.Transaction is { } transaction && run.Program.ReplyOptions.FollowsTransactions
            ? transaction.Server.Reply(run, code, reason)
            : StatelessReply.Send(run, code, reason);
}
