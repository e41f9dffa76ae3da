using System.Runtime.CompilerServices;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;

namespace Tandem.Proxy.Transactions;

/// <summary>
/// A program's stateful proxy: it matches messages to transactions, and makes new ones. Modules build on it.
/// </summary>
[Module("tm")]
internal sealed class TransactionLayer : Module
{
    private Route? _strayReplyRoute;

    public TransactionLayer(RoutingProgram program, TransactionSettings settings)
    {
        Program = program;
        Settings = settings;
        Counters = new TransactionCounters(program.Server.Statistics);
        BranchMark = (ulong)program.Server.NewRandom().NextInt64();
        LocalRequestRoute = program.FindEventRoute("tm:local-request");
        LocalResponseRoute = program.FindEventRoute("tm:local-response");
        program.Events.ReplyRouted.Add(OnReplyAsync);
        program.Events.RequestDone.Add(OnScriptEnd);
    }

    public RoutingProgram Program { get; }

    public TransactionSettings Settings { get; }

    public TransactionCounters Counters { get; }

    public TransactionEvents Events { get; } = new();

    public ulong BranchMark { get; }

    public Route? LocalRequestRoute { get; }

    public Route? LocalResponseRoute { get; }

    public override void Validate()
    {
        if (Settings.StrayReplyRoute is { } name)
        {
            var routes = Program.Scope.Routes;
            _strayReplyRoute = routes.Find(BlockKind.OnReplyRoute, name)
                ?? throw new ConfigException($"on_sl_reply: {routes.Missing(BlockKind.OnReplyRoute, name).Message}");
        }
    }

    /// <summary>The run's transaction. For a reply, or a request that has made none, it is looked for.</summary>
    public Transaction? Current(Run run)
    {
        if (run.Transaction is null && !run.Message.IsRequest)
        {
            BranchReplies.Match(run);
        }

        return run.Transaction ?? (run.Message.IsRequest ? Find(run, run.Message.Method) : null);
    }

    /// <summary>
    /// The code of the run's reply, else of the failure that it is about, else of the last reply sent.
    /// </summary>
    public int StatusOf(Run run) => run switch
    {
        { Message.IsRequest: false } => run.Message.StatusCode,
        { Kind: RouteKind.Failure or RouteKind.BranchFailure } =>
            run.State<TransactionContext>().FailedBranch?.Status ?? 0,
        _ => Current(run)?.Server.Status ?? 0,
    };

    /// <summary>The transaction of that method which the run's request matches.</summary>
    public Transaction? Find(Run run, SipMethod method) =>
        RequestKey.TryRead(run, Settings, out RequestKey key) ? run.Worker.Transactions.Find(key, method) : null;

    /// <summary>The transaction that the run's CANCEL is for.</summary>
    public Transaction? FindCancelled(Run run)
    {
        if (run.Message.Method != SipMethod.Cancel || !RequestKey.TryRead(run, Settings, out RequestKey key))
        {
            return null;
        }

        Transaction? found = run.Worker.Transactions.First(key.Sequence);
        while (found is not null && (found.Key != key || found.Method == SipMethod.Cancel || found.IsLocal))
        {
            found = found.Sibling;
        }

        return found;
    }

    /// <summary>Deals with a request that is a retransmission, or an ACK that ends here. True if it was one.</summary>
    public bool Absorb(Run run)
    {
        if (run.Message.Method == SipMethod.Ack)
        {
            return Acknowledgements.Absorb(run, this);
        }

        if (run.State<TransactionContext>().IsOwner || Find(run, run.Message.Method) is not { } original)
        {
            return false;
        }

        run.Note("a retransmission, which its transaction has absorbed");
        original.Server.Resend();
        return true;
    }

    /// <summary>
    /// Makes the transaction of a request that matches none. Null, with the run's error set, if it cannot.
    /// </summary>
    public Transaction? Create(Run run)
    {
        Message request = run.Message;
        if (!RequestKey.TryRead(run, Settings, out RequestKey key)
            || !request.TryGetFrom(out _)
            || !request.TryGetTo(out _))
        {
            run.LastError = ForwardError.BadRequest;
            run.Error("the request has no transaction: its From, To, Call-ID or CSeq is missing or malformed");
            return null;
        }

        if (!run.TryParseUri(out _))
        {
            run.LastError = ForwardError.Unspecified;
            run.Error($"the request has no transaction: `{run.Target.Uri}` is not a URI");
            return null;
        }

        bool isInCall = request.ToTag.IsPresent || request.Method == SipMethod.Cancel;
        if (run.Worker.Transactions.Add(this, key, request.Method, isInCall) is not { } transaction)
        {
            run.LastError = ForwardError.OutOfRoom;
            run.ReplyHeaders.Write(Overload.RetryAfter);
            run.Server.Counters.Overloaded.Add(run.Worker);
            run.Complain(LogLevel.Warning, $"overloaded: no room for a transaction from {run.Source}");
            return null;
        }

        Adopt(run, transaction);
        transaction.IsInitialInvite = transaction.IsInvite && !isInCall;
        Counters.Received.Add(run.Worker);
        Events.RaiseCreated(run, transaction);
        return transaction;
    }

    /// <summary>Gives a new transaction the run's request, and what the script has set for it.</summary>
    internal void Adopt(Run run, Transaction transaction)
    {
        TransactionContext context = run.State<TransactionContext>();
        context.IsOwner = true;
        transaction.Options.CopyFrom(context.Options);
        transaction.CallKey = run.CallIdKey;
        transaction.Request.Save(run, transaction.Pool);
        transaction.Server.Hop = Hop.BackFrom(run);
        transaction.Attributes = run.HandOverAttributes();
        transaction.TakeFlags(run);
        transaction.TakeExtendedFlags(run);
        transaction.Attach(run);
        Settings.ReadTimerAvps(run, ref transaction.Options);
    }

    private static ValueTask<bool> OnScriptEnd(Run run)
    {
        TransactionContext? context = run.Transaction is null ? null : run.State<TransactionContext>();
        if (context is { IsOwner: true }
            && run.Transaction is { Server.Status: < 200, HasPendingBranch: false } transaction)
        {
            if (context.UnansweredError != ForwardError.None)
            {
                Relay.Refuse(run, transaction, context.UnansweredError);
            }
            else if (transaction.Server.Status < 180)
            {
                // Nobody is going to answer it.
                transaction.Wait();
            }
        }

        return new(true);
    }

    [AsyncMethodBuilder(typeof(RunTaskBuilder<>))]
    private async ValueTask<bool> OnReplyAsync(Run run)
    {
        if (BranchReplies.Match(run) is { } branch)
        {
            await BranchReplies.HandleAsync(run, run.Transaction!, branch);
            return false;
        }

        return _strayReplyRoute is null
            || !MessagePipeline.IsDrop(await run.RunRouteAsync(_strayReplyRoute, RouteKind.OnReply), run);
    }
}
