namespace Tandem.Proxy;

/// <summary>Answers a request in whichever way fits, as <c>send_reply()</c> does.</summary>
internal static class Replies
{
    /// <summary>Replies through the request's transaction if it has one, else without state.</summary>
    public static bool Send(Run run, int code, ReadOnlySpan<byte> reason) => run.Transaction is { } transaction
        ? transaction.Server.Reply(run, code, reason)
        : StatelessReply.Send(run, code, reason);
}
