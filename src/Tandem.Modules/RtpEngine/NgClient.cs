using Tandem.Proxy.Media;
using Tandem.Script.Variables;

namespace Tandem.Modules.RtpEngine;

/// <summary>Chooses the set for a command, sends it to a relay, and checks the answer.</summary>
[Module("rtpengine")]
internal sealed class NgClient(RtpEngineModule module)
{
    private const int NoRelay = -2;

    // What a relay without room says, if it does not answer "load limit".
    private static readonly string[] FullReasons = ["Parallel session limit reached", "Ran out of ports"];

    private Variable? _setVariable;
    private WritableVariable? _relayVariable;

    /// <summary>An AVP that, if it is set, names the set to use, whatever <c>set_rtpengine_set</c> said.</summary>
    [Parameter("setid_avp")]
    public void SetSetVariable(ParameterSite site) => _setVariable = site.Readable();

    /// <summary>A variable that gets the address of the relay that has served a command.</summary>
    [Parameter("rtp_inst_pvar")]
    public void SetRelayVariable(ParameterSite site) => _relayVariable = site.Writable();

    /// <summary>
    /// Chooses the set for this message's commands. With a second, media crosses a relay of each: the first is the
    /// caller's side. Gives -2 if a set has no relay that could take a call.
    /// </summary>
    [Function("set_rtpengine_set")]
    public int ChooseSets(Run run, int set, int second = -1)
    {
        int[] sets = second < 0 ? [set] : [set, second];
        if (Array.FindIndex(sets, id => module.Pool.Table[id] is []) is >= 0 and var missing)
        {
            return run.Fail($"there is no set {sets[missing]} of relays");
        }

        if (set == second)
        {
            return run.Fail("the two sets must differ");
        }

        run.State<ChosenSets>().Sets = sets;
        return sets.All(id => module.Pool.Table.CanServe(id, run.Worker.Loop.Now)) ? 1 : NoRelay;
    }

    /// <summary>In the order of an offer. Empty, with the reason logged, if <c>setid_avp</c> holds no number.</summary>
    public int[] SetsOf(Run run)
    {
        if (_setVariable?.Evaluate(run) is not { IsNull: false } value)
        {
            return run.State<ChosenSets>().Sets ?? [module.DefaultSet];
        }

        if (value.TryGetNumber(out long set) && set is >= 0 and <= int.MaxValue)
        {
            return [(int)set];
        }

        run.Error($"setid_avp holds `{value}`, which is no set's number");
        return [];
    }

    /// <summary>Gives the answer of the relay that has done it; absent, with the reason logged, if none has.</summary>
    public async ValueTask<Bencoded> SendAsync(Run run, int set, NgCommand command)
    {
        byte[] bytes = command.Write(run);
        if (!ControlChannel.Fits(run, bytes))
        {
            return default;
        }

        Bencoded answer = default;
        uint hash = CallIdHash.Of(command.CallId.Span, module.HashAlgorithm);
        var request = new RelayRequest(set, command.CallId, hash, command.ChangeFor(run.Message));
        MediaRelay? used = await module.Pool.UseAsync(run, request, async relay =>
            await module.Pool.SendAsync(run.Worker, relay, bytes) is { } received
                ? Judge(run, relay, answer = Bencoded.Parse(received))
                : RelayOutcome.Unavailable);
        if (used is null)
        {
            return default;
        }

        _relayVariable?.Set(run, run.Arena.Copy(used.Url));
        return answer;
    }

    private static RelayOutcome Judge(Run run, MediaRelay relay, Bencoded answer)
    {
        string reason = answer["error-reason"u8].Text.ToString();
        switch (answer["result"u8].Text.ToString())
        {
            case "load limit":
            case "error" when FullReasons.Contains(reason):
                run.Log(LogLevel.Warning, "rtpengine", $"{relay.Url} is full: {reason}{answer["message"u8].Text}");
                return RelayOutcome.Unavailable;
            case "error":
                run.Error($"{relay.Url} refuses: {reason}");
                return RelayOutcome.Failed;
            case "ok":
                if (answer["warning"u8].Text is { IsEmpty: false } warning)
                {
                    run.Log(LogLevel.Info, "rtpengine", $"{relay.Url} warns: {warning}");
                }

                return RelayOutcome.Done;
            default:
                run.Error($"the answer of {relay.Url} is malformed");
                return RelayOutcome.Failed;
        }
    }

    private sealed class ChosenSets : RunState
    {
        public int[]? Sets { get; set; }

        public override void Reset() => Sets = null;
    }
}
