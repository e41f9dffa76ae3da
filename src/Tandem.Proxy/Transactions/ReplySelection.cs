using System.Runtime.CompilerServices;
using Tandem.Script.Runtime;

namespace Tandem.Proxy.Transactions;

/// <summary>
/// Decides what a branch's reply means for the transaction (RFC 3261 16.7), and runs the failure routes.
/// </summary>
internal static class ReplySelection
{
    /// <summary>The run's message is a reply that the branch has got.</summary>
    public static ValueTask ConsiderAsync(Run run, Transaction transaction, Branch branch)
    {
        int code = run.Message.StatusCode;

        // Every 2xx to an INVITE starts a dialog, so the caller must see it however late it is.
        bool isAnswer = transaction.IsInvite && code is >= 200 and < 300;
        if (!isAnswer && (!branch.IsPending || transaction.Server.Status >= 200))
        {
            branch.Status = branch.IsPending ? code : branch.Status;
            return default;
        }

        branch.Status = code;
        if (code < 300)
        {
            return code == 100 && !transaction.Settings.RelaysTrying ? default : PassUpstreamAsync(run, transaction);
        }

        branch.Reply ??= new SavedMessage();
        branch.Reply.Save(run, transaction.Pool);
        branch.Reply.SaveEdits(run, transaction.Pool);
        return OnFailureAsync(run, transaction, branch);
    }

    /// <summary>Ends a branch with a code that was made up for it.</summary>
    public static ValueTask FailBranchAsync(Run run, Transaction transaction, Branch branch, int code)
    {
        branch.StopTimers();
        branch.Status = code;
        return transaction.Server.Status < 200 ? OnFailureAsync(run, transaction, branch) : default;
    }

    /// <summary>The reason phrase of a branch's failure.</summary>
    public static ReadOnlySpan<byte> ReasonOf(Transaction transaction, Branch branch)
    {
        if (branch.HasSavedReply && StartLine.Parse(branch.Reply!.Bytes, out StartLine line) == ParseError.None)
        {
            return line.Reason.Of(branch.Reply.Bytes);
        }

        return branch switch
        {
            { HasTimedOut: true } => transaction.Settings.TimeoutReason.Span,
            { Status: 477 } => ForwardError.Send.ToReply("TM").Reason.Span,
            _ => ReasonPhrase.Of(branch.Status),
        };
    }

    private static async ValueTask OnFailureAsync(Run run, Transaction transaction, Branch failed)
    {
        if (DnsFailover.IsDue(transaction, failed) && await DnsFailover.TryAsync(run, transaction, failed))
        {
            return;
        }

        if (failed.OnBranchFailure is { } route)
        {
            transaction.Options.OnBranchFailure = null;
            await RunFailureRouteAsync(run, transaction, failed, route, RouteKind.BranchFailure);
        }

        if (failed.Status is >= 600 and < 700 && !(transaction.Options.Ignores6xx ?? transaction.Settings.Ignores6xx))
        {
            Cancellation.CancelPending(transaction, cause: failed.Status);
        }

        if (transaction.Server.Status >= 200 || transaction.HasPendingBranch)
        {
            return;
        }

        Branch best = BestReply.Pick(transaction) ?? failed;
        if (best.OnFailure is not null || transaction.IsFailureWatched)
        {
            transaction.Options.OnFailure = null;
            await RunFailureRouteAsync(run, transaction, best, best.OnFailure, RouteKind.Failure);
        }

        if (transaction.Server.Status < 200 && !transaction.HasPendingBranch)
        {
            await PassFailureUpstreamAsync(run, transaction, best);
        }
    }

    private static async ValueTask RunFailureRouteAsync(
        Run outer, Transaction transaction, Branch failed, Route? route, RouteKind kind)
    {
        using RunLease request = transaction.LendRequest(outer);
        Run run = request.Run;
        TransactionContext context = run.State<TransactionContext>();
        context.FailedBranch = failed;
        context.DropReplies = transaction.Settings.FailureReplyMode switch
        {
            0 => DropReplies.None,
            2 => DropReplies.Last,
            _ => DropReplies.All,
        };
        run.Kind = kind;
        run.Target.Flags = failed.Target.Flags;
        (int roundStart, int roundEnd) = (transaction.RoundStart, transaction.Branches.Length);
        if (kind == RouteKind.Failure)
        {
            transaction.Layer.Events.RaiseFailure(run, transaction, failed);
        }

        if (route is not null)
        {
            await run.RunAsync(route);
        }

        transaction.TakeFlags(run);
        if (kind == RouteKind.Failure && transaction.HasPendingBranch && context.DropReplies != DropReplies.None)
        {
            int first = context.DropReplies == DropReplies.Last ? roundStart : 0;
            foreach (Branch earlier in transaction.Branches[first..roundEnd])
            {
                earlier.IsDiscarded = true;
            }
        }
    }

    private static async ValueTask PassFailureUpstreamAsync(Run outer, Transaction transaction, Branch best)
    {
        bool hides503 = best.Status == 503 && transaction.Settings.Hides503 && !transaction.IsLocal;
        bool gathers = IsChallenge(best) && transaction.Settings.GathersChallenges && CountChallenges(transaction) > 1;
        if (best.HasSavedReply && !hides503 && !gathers)
        {
            using RunLease reply = transaction.Lend(best.Reply!, outer);
            reply.Run.BranchIndex = best.Index;
            await PassUpstreamAsync(reply.Run, transaction);
            return;
        }

        using RunLease request = transaction.LendRequest(outer);
        request.Run.State<TransactionContext>().FailedBranch = best;
        if (gathers)
        {
            GatherChallenges(transaction, request.Run.ReplyHeaders);
        }

        if (transaction.IsCancelled && best.HasTimedOut)
        {
            transaction.Server.Reply(request.Run, 487, ReasonPhrase.Of(487));
            return;
        }

        // RFC 3261 16.7: a 503 is not passed upstream, where it would mean that this proxy is down.
        ReadOnlySpan<byte> reason = hides503 ? ReasonPhrase.Of(503) : ReasonOf(transaction, best);
        transaction.Server.Reply(request.Run, hides503 ? 500 : best.Status, reason);
    }

    [AsyncMethodBuilder(typeof(RunTaskBuilder))]
    private static async ValueTask PassUpstreamAsync(Run run, Transaction transaction)
    {
        int code = run.Message.StatusCode;
        ReadOnlyMemory<byte> reply = default;
        if (!transaction.AbsorbsReplies)
        {
            transaction.Server.ObeyMarks(run);
            run.Outgoing = transaction.Server.Hop;
            if (!run.Message.TryGetSecondVia(out _) || !Outbound.WriteReply(run))
            {
                RefuseBadReply(run, transaction, code);
                return;
            }

            reply = await Outbound.ScreenAsync(run);
        }
        else if (code >= 200)
        {
            transaction.Outcome?.TrySetResult(
                new LocalOutcome(code, run.Message.Bytes.ToArray()) { Socket = run.Socket, Source = run.Source });
        }

        transaction.Server.Send(code, reply.Span, isOwn: false);
        transaction.Layer.Events.RaiseReplyOut(run, transaction, code);
        transaction.Server.Conclude(code);
    }

    private static void RefuseBadReply(Run run, Transaction transaction, int code)
    {
        run.Complain(LogLevel.Error, $"the reply {code} from {run.Source} cannot be passed on");
        if (code >= 200 && transaction.Server.Status < 200)
        {
            transaction.Server.Reply(run, 500, "Reply processing error"u8);
        }
    }

    private static bool IsChallenge(Branch branch) =>
        branch is { Status: 401 or 407, HasSavedReply: true, IsDiscarded: false };

    private static int CountChallenges(Transaction transaction) => transaction.Branches.ToArray().Count(IsChallenge);

    // RFC 3261 16.7, step 7.
    private static void GatherChallenges(Transaction transaction, MessageWriter headers)
    {
        var reply = new Message();
        foreach (Branch branch in transaction.Branches.ToArray().Where(IsChallenge))
        {
            reply.Load(branch.Reply!.Bytes);
            foreach (Header header in reply.Headers)
            {
                if (header.Kind is HeaderKind.WwwAuthenticate or HeaderKind.ProxyAuthenticate)
                {
                    headers.Write(reply[header.Line]);
                }
            }
        }
    }
}
