using Tandem.Modules.TextOpsX;
using Tandem.Proxy.Transactions;
using Tandem.Script.Binding;

namespace Tandem.Modules.PvHeaders;

/// <summary>Knows which headers a run acts on: the request's, a branch's copy of those, or the reply's.</summary>
[Module("pv_headers")]
internal sealed class HeaderCollections(PvHeadersSettings settings, Scope scope, ProxyEvents events) : Module
{
    private bool _isAutomatic;
    private bool _isXavpToo;

    /// <summary>Reads the message's headers into the list. False if that was done already.</summary>
    [Function("pvh_collect_headers")]
    [Function("pv_collect_headers")]
    public bool Collect(Run run)
    {
        Stage stage = Stages.Of(run);
        bool isRepeated = run.Message.IsRequest
            ? !stage.IsReset && Find(run) is { IsCollected: true }
            : stage.IsCollected && HasFlag(run, settings.CollectFlag);
        if (isRepeated)
        {
            run.Error("the headers are collected already; call pvh_reset_headers() first");
            return false;
        }

        if (stage.IsCollected || (stage.IsReset && Stages.IsInBranch(run)))
        {
            stage.Headers = new HeaderList();
        }

        // auto_msg may have collected a reply's by now.
        if (Open(run) is { IsCollected: false } headers)
        {
            headers.Collect(run, settings.Split);
        }

        stage.IsReset = false;
        stage.IsCollected = !run.Message.IsRequest;
        SetFlag(run, settings.CollectFlag, isSet: true);
        return true;
    }

    /// <summary>
    /// Edits the message to have the headers of the list, but for <c>skip_headers</c>. False if there is no list, or
    /// if this was done already for the message or the branch.
    /// </summary>
    [Function("pvh_apply_headers")]
    [Function("pv_apply_headers")]
    public bool Apply(Run run)
    {
        Stage stage = Stages.Of(run);
        if (stage.IsApplied && (run.Message.IsRequest || HasFlag(run, settings.ApplyFlag)))
        {
            run.Error("the headers are applied already; call pvh_reset_headers() first");
            return false;
        }

        if (!Write(run))
        {
            run.Error("there are no headers to apply; call pvh_collect_headers() first");
            return false;
        }

        stage.IsApplied = true;
        SetFlag(run, settings.ApplyFlag, isSet: true);
        return true;
    }

    /// <summary>Drops the list, so that the headers can be collected and applied again.</summary>
    [Function("pvh_reset_headers")]
    [Function("pv_reset_headers")]
    public void Reset(Run run)
    {
        Stage stage = Stages.Of(run);
        stage.Headers = null;
        stage.Reason = null;
        stage.IsCollected = stage.IsApplied = false;
        stage.IsReset = true;
        SetFlag(run, settings.CollectFlag, isSet: false);
        SetFlag(run, settings.ApplyFlag, isSet: false);
        if (run.Message.IsRequest && !Stages.IsInBranch(run))
        {
            run.Attributes.Xavis.RemoveAll(settings.Name);
            if (_isXavpToo)
            {
                run.Attributes.Xavps.RemoveAll(settings.Name);
            }
        }
    }

    public override void Start()
    {
        bool isEarlyScript = scope.Calls("pv_collect_headers");
        _isXavpToo = isEarlyScript || settings.XavpName is not null;
        if (scope.Modules.Find<TransactionLayer>()?.Events is not { } transactions)
        {
            return;
        }

        transactions.BranchBegun += Stages.BeginBranch;
        transactions.ReplyIn += SuspendedReply.Resume;
        transactions.ReplyRouted += SuspendedReply.Keep;
        _isAutomatic = settings.IsAutomatic ?? !isEarlyScript;
        if (_isAutomatic)
        {
            events.RequestIn.Add(CollectOnArrival);
            events.BranchBuilt.Add(ApplyToBranch);
            transactions.ReplyRouted += (run, _, _) => Write(run);
        }
    }

    /// <summary>The headers to read; null if there are none.</summary>
    public HeaderList? Find(Run run)
    {
        Stage stage = Stages.Of(run);
        if (run.Message.IsRequest)
        {
            return stage.Headers ?? FindShared(run);
        }

        // A reply that is passed on without a transaction is seldom asked, so it is collected only now.
        if (_isAutomatic && stage is { Headers: null, IsReset: false })
        {
            stage.Headers = new HeaderList();
            stage.Headers.Collect(run, settings.Split);
        }

        return stage.Headers;
    }

    /// <summary>The headers to change.</summary>
    public HeaderList Open(Run run)
    {
        if (!run.Message.IsRequest)
        {
            return Stages.Of(run).Headers = Find(run) ?? new HeaderList();
        }

        return Stages.IsInBranch(run)
            ? Stages.Of(run).Headers ??= FindShared(run)?.Copy() ?? new HeaderList()
            : FindShared(run) ?? Share(run);
    }

    // As in Kamailio, the flags from 32 are those from 0 again.
    private static uint MaskOf(int flag) => 1U << (flag % 32);

    private static bool HasFlag(Run run, int flag) => (run.Flags & MaskOf(flag)) != 0;

    /// <summary>A request is marked by a branch flag, and a reply by a message flag.</summary>
    private static void SetFlag(Run run, int flag, bool isSet)
    {
        uint Switched(uint flags) => isSet ? flags | MaskOf(flag) : flags & ~MaskOf(flag);
        if (run.Message.IsRequest)
        {
            run.Target.Flags = Switched(run.Target.Flags);
        }
        else
        {
            run.Flags = Switched(run.Flags);
        }
    }

    private HeaderList? FindShared(Run run) =>
        run.AttributesIfAny?.Xavis.Find(settings.Name)?.Fields is { } fields ? new HeaderList(fields) : null;

    private HeaderList Share(Run run)
    {
        XavpList fields = run.Attributes.Xavis.PushFields(settings.Name);
        if (_isXavpToo)
        {
            run.Attributes.Xavps.Insert(0, new Xavp(settings.Name, Value.Null, fields));
        }

        return new HeaderList(fields);
    }

    private ValueTask<bool> CollectOnArrival(Run run)
    {
        if (Open(run) is { IsCollected: false } headers)
        {
            headers.Collect(run, settings.Split);
        }

        SetFlag(run, settings.CollectFlag, isSet: true);
        return new(true);
    }

    // As in Kamailio, forward() and a relayed ACK make no branch, and so need pvh_apply_headers().
    private ValueTask<bool> ApplyToBranch(Run run)
    {
        if (Stages.IsInBranch(run))
        {
            Write(run);
        }

        return new(true);
    }

    /// <summary>Takes the place of what was applied before, so that doing it twice adds nothing twice.</summary>
    private bool Write(Run run)
    {
        if (Stages.Of(run).Reason is { } reason)
        {
            StatusFunctions.WriteReason(run, reason);
        }

        if (Find(run) is not { } headers)
        {
            return Stages.Of(run).Reason is not null;
        }

        HeaderRewrite.Apply(run, headers, settings.Skipped);

        // Kamailio leaves From and To of these to uac's restore_mode.
        if (run.Message is { IsRequest: true, Method: not (SipMethod.Ack or SipMethod.Bye or SipMethod.Prack) })
        {
            CollectedParty.From.Apply(run, headers, settings.Skipped);
            CollectedParty.To.Apply(run, headers, settings.Skipped);
        }

        return true;
    }
}
