using Tandem.Patterns;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Dialogs;

/// <summary>The commands <c>dlg.*</c>. Those that look at every dialog do so off the workers.</summary>
[Module("dialog")]
internal sealed class DialogCommands(
    DialogModule dialogs, DialogStates states, DialogRequests requests, ProfileFunctions profiles, Server server)
{
    private long Now => server.Network.UtcNow.ToUnixTimeSeconds();

    /// <summary>Every dialog.</summary>
    [Rpc("dlg.list", "dlg.list_ctx")]
    public ValueTask<RpcValue> ListAsync() => AsideAsync(() => Report(dialogs.Table.All()));

    /// <summary>
    /// The dialogs whose <c>ruri</c>, <c>furi</c>, <c>turi</c> or <c>callid</c> equals (<c>eq</c>), starts with
    /// (<c>sw</c>) or matches (<c>re</c>) a text, or whose <c>start_ts</c> is above (<c>gt</c>) or below (<c>lt</c>) it.
    /// </summary>
    [Rpc("dlg.list_match", "dlg.list_match_ctx")]
    public async ValueTask<RpcValue> ListMatchingAsync(string mkey, string mop, string mval, int limit = 0)
    {
        Func<Dialog, bool> fits = mkey == "start_ts" ? ByStart(mop, mval) : ByText(mkey, mop, Text.From(mval));
        int most = limit > 0 ? limit : int.MaxValue;
        RpcValue found = await AsideAsync(() => Report(dialogs.Table.All().Where(fits).Take(most)));
        return found is RpcArray { Items.Count: 0 } ? throw new RpcException(404, "Not found") : found;
    }

    /// <summary>The dialog with a Call-ID, and a From tag if one is given.</summary>
    [Rpc("dlg.dlg_list", "dlg.dlg_list_ctx")]
    public RpcValue Show(RpcCall call, string callid, string from_tag = "")
    {
        Dialog? dialog = dialogs.Table.First(call.Worker.Gate.KeyOf(Text.From(callid).Span));
        while (dialog is not null && from_tag is not "" && dialog.Texts[Side.Caller, LegPart.Tag] != Text.From(from_tag))
        {
            dialog = dialog.Sibling;
        }

        return dialog is null ? RpcValue.None : DialogReport.Whole(dialog, Now);
    }

    /// <summary>
    /// Some fields of every dialog: the URIs <c>f</c> and <c>t</c>, the tags <c>F</c> and <c>T</c>, the Call-ID <c>c</c>,
    /// the times <c>I</c>, <c>S</c> and <c>E</c>, and the state <c>s</c>.
    /// </summary>
    [Rpc("dlg.briefing")]
    public ValueTask<RpcValue> BriefAsync(string attrs = "ftcFT") =>
        AsideAsync(() => new RpcArray(dialogs.Table.All().Select(dialog => DialogReport.Brief(dialog, attrs))));

    /// <summary>Adds every dialog to a file, as a line of JSON.</summary>
    [Rpc("dlg.dump_file")]
    public ValueTask<RpcValue> DumpAsync(string file) => AsideAsync(() =>
    {
        try
        {
            File.AppendAllLines(file, dialogs.Table.All().Select(DialogReport.ForFile).Select(JsonAnswer.Value));
            return RpcValue.None;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new RpcException(500, $"cannot write {file}: {error.Message}");
        }
    });

    /// <summary>How many dialogs are in each state. With <c>local_only</c>, not those of other servers' rows.</summary>
    [Rpc("dlg.stats_active")]
    public ValueTask<RpcValue> CountAsync(int local_only = 0) => AsideAsync(() =>
    {
        DialogState[] all = [.. dialogs.Table.All()
            .Where(dialog => local_only == 0 || !dialog.Has(DialogMarks.Foreign))
            .Select(dialog => dialog.State)];
        return new RpcStruct
        {
            { "starting", all.Count(state => state == DialogState.Unconfirmed) },
            { "connecting", all.Count(state => state == DialogState.Early) },
            { "answering", all.Count(state => state == DialogState.Answered) },
            { "ongoing", all.Count(state => state == DialogState.Confirmed) },
            { "all", all.Count(state => state != DialogState.Deleted) },
        };
    });

    /// <summary>Succeeds if a call is answered and acknowledged, and has not ended.</summary>
    [Rpc("dlg.is_alive")]
    public RpcValue IsAlive(RpcCall call, string callid, string from_tag, string to_tag) =>
        Find(call, callid, from_tag, to_tag, 404).State == DialogState.Confirmed
            ? "Alive"
            : throw new RpcException(500, "Dialog not in confirmed state");

    /// <summary>Hangs up on both parties of a call.</summary>
    [Rpc("dlg.terminate_dlg")]
    public ValueTask<RpcValue> TerminateAsync(RpcCall call, string callid, string from_tag, string to_tag) =>
        HangUpAsync(call, Find(call, callid, from_tag, to_tag, 500), "");

    /// <summary>The same by the dialog's number, with any whole header lines for the BYEs.</summary>
    [Rpc("dlg.end_dlg")]
    public ValueTask<RpcValue> EndAsync(RpcCall call, long h_entry, long h_id, string extra_hdrs = "") => HangUpAsync(
        call,
        dialogs.Table.Find(new DialogId((uint)h_entry, (uint)h_id)) ?? throw new RpcException(404, "Dialog not found"),
        extra_hdrs);

    /// <summary>Gives a dialog a state from 1 to 5, with no event, record or BYE.</summary>
    [Rpc("dlg.set_state")]
    public RpcValue SetState(RpcCall call, string callid, string from_tag, string to_tag, int state)
    {
        if (state is < (int)DialogState.Unconfirmed or > (int)DialogState.Deleted)
        {
            throw new RpcException(500, $"the state is {state}, and must be from 1 to 5");
        }

        states.Force(Find(call, callid, from_tag, to_tag, 500), (DialogState)state);
        return "Done";
    }

    /// <summary>The number of calls in a profile, or of those with a value.</summary>
    [Rpc("dlg.profile_get_size")]
    public RpcValue CountProfile(string profile, string value = "") =>
        value is "" ? ProfileOf(profile).Total : ProfileOf(profile).CountOf(Text.From(value));

    /// <summary>The dialogs in a profile, or those with a value.</summary>
    [Rpc("dlg.profile_list")]
    public ValueTask<RpcValue> ListProfileAsync(string profile, string value = "")
    {
        Profile found = ProfileOf(profile);
        return AsideAsync(() => Report(profiles.Members(found, value is "" ? (Text?)null : Text.From(value))));
    }

    private static Func<Dialog, bool> ByStart(string operation, string value) =>
        (operation, long.TryParse(value, out long moment)) switch
        {
            ("gt", true) => dialog => dialog.AnsweredAt > moment,
            ("lt", true) => dialog => dialog.AnsweredAt < moment,
            _ => throw new RpcException(500, "start_ts is compared with a number, by gt or lt"),
        };

    private static Func<Dialog, bool> ByText(string key, string operation, Text value)
    {
        Func<Dialog, Text> read = key switch
        {
            "ruri" => dialog => dialog.Texts.RequestUri,
            "furi" => dialog => dialog.Texts[Side.Caller, LegPart.Uri],
            "turi" => dialog => dialog.Texts[Side.Callee, LegPart.Uri],
            "callid" => dialog => dialog.Texts.CallId,
            _ => throw new RpcException(500, $"`{key}` is not ruri, furi, turi, callid or start_ts"),
        };
        return operation switch
        {
            "eq" => dialog => read(dialog) == value,
            "sw" => dialog => read(dialog).Span.StartsWith(value.Span),
            "re" => Pattern.TryCompile(value.Span, PatternOptions.IgnoreCase, out Pattern? pattern, out string? fault)
                ? dialog => pattern.IsMatch(read(dialog).Span)
                : throw new RpcException(500, $"`{value}` is not a pattern: {fault}"),
            _ => throw new RpcException(500, $"`{operation}` is not eq, sw or re"),
        };
    }

    private ValueTask<RpcValue> AsideAsync(Func<RpcValue> work) => new(server.Network.RunBlocking(work));

    private RpcArray Report(IEnumerable<Dialog> found)
    {
        long now = Now;
        return new RpcArray(found.Select(dialog => DialogReport.Whole(dialog, now)));
    }

    private Profile ProfileOf(string name) =>
        dialogs.Settings.FindProfile(Text.From(name)) ?? throw new RpcException(404, $"Profile not found: {name}");

    private Dialog Find(RpcCall call, string callId, string fromTag, string toTag, int codeIfMissing) =>
        dialogs.Find(call.Worker, Text.From(callId), Text.From(fromTag), Text.From(toTag))
        ?? throw new RpcException(codeIfMissing, "Dialog not found");

    private async ValueTask<RpcValue> HangUpAsync(RpcCall call, Dialog dialog, string headers)
    {
        using var lease = new RunLease(call.Worker.BeginEvent(call.Program));
        return await requests.HangUpAsync(lease.Run, dialog, Sides.Both, Text.From(headers))
            ? RpcValue.None
            : throw new RpcException(500, "the call has ended, or no BYE could be sent");
    }
}
