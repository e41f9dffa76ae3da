using Tandem.Proxy.Media;
using Tandem.Proxy.Transactions;
using Tandem.Script.Variables;

namespace Tandem.Modules.RtpEngine;

/// <summary>
/// Makes a command of a message and a function's flags, and puts the SDP that comes back in its place.
/// </summary>
[Module("rtpengine")]
internal sealed class CallCommands(NgClient client, CallQuality quality)
{
    private static readonly Text Fragment = Text.From("fragment");

    private Format? _extraId;
    private Variable? _sdpSource;
    private WritableVariable? _sdpTarget;

    /// <summary>With 1, the SDP that goes to <c>write_sdp_pv</c> goes into the message too.</summary>
    [Parameter("write_sdp_pv_mode")]
    public bool AlsoWritesBody { get; set; }

    /// <summary>What the flag <c>via-branch=extra</c> sends.</summary>
    [Parameter("extra_id_pv")]
    public void SetExtraId(Format text) => _extraId = text;

    /// <summary>A variable that holds the SDP to send, in place of the message's.</summary>
    [Parameter("read_sdp_pv")]
    public void SetSdpSource(ParameterSite site) => _sdpSource = site.Readable();

    /// <summary>A variable that gets the relay's SDP, in place of the message.</summary>
    [Parameter("write_sdp_pv")]
    public void SetSdpTarget(ParameterSite site) => _sdpTarget = site.Writable();

    public async ValueTask<bool> SucceedsAsync(Run run, NgOperation operation, Text flags, Text viaBranch = default) =>
        (await RunAsync(run, operation, flags, viaBranch)).Kind != BencodedKind.Absent;

    /// <summary>Gives the last relay's answer; absent, with the reason logged, after a failure.</summary>
    public async ValueTask<Bencoded> RunAsync(Run run, NgOperation operation, Text flags, Text viaBranch = default)
    {
        if (Prepare(run, operation, flags, viaBranch) is not { } command)
        {
            return default;
        }

        int[] sets = client.SetsOf(run);
        Bencoded answer = default;
        foreach (int set in command.Operation == NgOperation.Answer ? Enumerable.Reverse(sets) : sets)
        {
            answer = await client.SendAsync(run, set, command);
            if (operation.Sdp == SdpUse.Rewrites && answer.Kind != BencodedKind.Absent)
            {
                command = command with { Sdp = answer["sdp"u8].Text };
                if (command.Sdp.IsEmpty && !IsFragment(run.Message))
                {
                    run.Error("the relay's answer has no SDP");
                    return default;
                }
            }

            // What one relay of a chain could not delete is no reason to leave the session on the other.
            if (answer.Kind == BencodedKind.Absent && operation != NgOperation.Delete)
            {
                return default;
            }
        }

        if (operation == NgOperation.Delete || operation == NgOperation.Query)
        {
            quality.Publish(run, answer);
        }

        bool hasSdp = operation.Sdp == SdpUse.Rewrites && answer.Kind != BencodedKind.Absent && !command.Sdp.IsEmpty;
        return !hasSdp || Deliver(run, command.Sdp) ? answer : default;
    }

    public Text SdpOf(Run run) => _sdpSource?.Evaluate(run).Text ?? run.TextOf(FindSdp(run.Message));

    private static bool IsFragment(Message message) =>
        ContentType.TryParse(message.Bytes, message.ValueOf(HeaderKind.ContentType), out ContentType type)
        && type.Is(message.Bytes, "application"u8, "trickle-ice-sdpfrag"u8);

    private static Extent FindSdp(Message message) =>
        IsFragment(message) ? message.Body : SdpEdits.TryFind(message, out Extent sdp) ? sdp : default;

    // The branch that the next request will have exists only in a transaction, so this makes one if it must.
    private static Text NextBranch(Run run)
    {
        TransactionLayer? layer = run.Scope.Modules.Find<TransactionLayer>();
        bool canCreate = run.Message.IsRequest && run.Message.Method is not (SipMethod.Ack or SipMethod.Cancel);
        if ((layer?.Current(run) ?? (canCreate ? layer?.Create(run) : null)) is not { } transaction)
        {
            run.Error("the next Via branch is only known for a transaction of tm");
            return default;
        }

        int index = run.Kind == RouteKind.Branch ? run.BranchIndex : transaction.Branches.Length;
        return run.Arena.Copy(transaction.WriteBranchId(index, stackalloc byte[BranchId.Length]), Origin.Script);
    }

    private NgCommand? Prepare(Run run, NgOperation operation, Text text, Text viaBranch)
    {
        if (!NgFlags.Parse(run.Arena.Copy(text), viaBranch).TryGet(out NgFlags? flags, out Refusal? refusal)
            || !NgCommand.For(run, operation, flags).TryGet(out NgCommand? command, out refusal))
        {
            run.Error(refusal.Message);
            return null;
        }

        if (operation.Sdp != SdpUse.None)
        {
            // A variable's text may change while the run is parked.
            command = command with { Sdp = run.Arena.Copy(SdpOf(run)) };
            if (command.Sdp.IsEmpty)
            {
                run.Error(_sdpSource is null ? "the message has no SDP" : "read_sdp_pv holds no SDP");
                return null;
            }

            if (IsFragment(run.Message))
            {
                flags.AddFlag(Fragment);
            }
        }

        if (flags.ViaBranch is not { } choice)
        {
            return command;
        }

        Text branch = BranchOf(run, choice.ToString());
        return branch.IsEmpty ? null : command with { ViaBranch = branch };
    }

    private Text BranchOf(Run run, string choice)
    {
        bool isRequest = run.Message.IsRequest;
        switch (choice)
        {
            case "1" or "2" or "auto":
                return MediaSteps.ViaBranch(run, isSecond: choice is "2" || (choice is "auto" && !isRequest));
            case "auto-next" or "auto-extra" when !isRequest:
                return MediaSteps.ViaBranch(run, isSecond: false);
            case "next" or "auto-next":
                return NextBranch(run);
            case "extra" or "auto-extra" when _extraId?.EvaluateText(run) is { IsEmpty: false } extra:
                return run.Arena.Copy(extra);
            case "extra" or "auto-extra":
                run.Error($"via-branch={choice} needs a value in extra_id_pv");
                return default;
            default:
                run.Error($"a via-branch is 1, 2, auto, extra, next, auto-next or auto-extra, and not `{choice}`");
                return default;
        }
    }

    private bool Deliver(Run run, Text sdp)
    {
        bool isStored = _sdpTarget?.Set(run, sdp) ?? true;
        if (_sdpTarget is not null && !AlsoWritesBody)
        {
            return isStored;
        }

        // As a removal, it wins over the script's other edits of the old SDP, be they earlier or later.
        Extent old = FindSdp(run.Message) is { IsPresent: true } found ? found : run.Message.Body;
        run.Edits.RetractWithin(old);
        run.Edits.Remove(old, EditTags.RelayedSdp);
        run.Edits.Insert(old.End, sdp.Span, tag: EditTags.RelayedSdp);
        return isStored;
    }
}
