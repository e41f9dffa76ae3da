using Tandem.Proxy.Rpc;
using Tandem.Proxy.Transactions;

namespace Tandem.Modules.Dialogs;

/// <summary>Click-to-dial: calls one address on hold, refers it to another, and hangs up.</summary>
[Module("dialog")]
internal sealed class Bridge(DialogSettings settings, DialogRequests requests, TransactionLayer layer)
{
    private static readonly Text Invite = Text.From("INVITE");
    private static readonly Text Refer = Text.From("REFER");
    private static readonly Text Bye = Text.From("BYE");

    private static readonly Text HeldOffer = Text.From(
        "v=0\r\no=kamailio-bridge 0 0 IN IP4 0.0.0.0\r\ns=kamailio\r\nc=IN IP4 0.0.0.0\r\nt=0 0\r\n"
        + "m=audio 9 RTP/AVP 8 0\r\na=rtpmap:8 PCMA/8000\r\na=rtpmap:0 PCMU/8000\r\n");

    /// <summary>Calls <c>from</c>, through the proxy <c>op</c> unless that is empty, and refers it to <c>to</c>.</summary>
    [Function("dlg_bridge")]
    public async ValueTask<int> BridgeAsync(Run run, Text from, Text to, Text op) =>
        await StartAsync(run, from, to, op, HeldOffer) is { } fault ? run.Fail(fault) : 1;

    /// <summary>As <c>dlg_bridge</c>. A dot leaves <c>op</c> or the offer as usual, and <c>_</c> sends no offer.</summary>
    [Rpc("dlg.bridge_dlg")]
    public async ValueTask<RpcValue> BridgeAsync(RpcCall call, string from, string to, string op = ".", string body = ".")
    {
        Text offer = body switch
        {
            "." => HeldOffer,
            "_" => Text.Empty,
            _ => Text.From(body),
        };
        using var lease = new RunLease(call.Worker.BeginEvent(call.Program));
        Text proxy = op is "." ? Text.Empty : Text.From(op);
        (Text first, Text second) = (Text.From(from, Origin.Message), Text.From(to, Origin.Message));
        return await StartAsync(lease.Run, first, second, proxy, offer) is { } fault
            ? throw new RpcException(500, fault)
            : RpcValue.None;
    }

    /// <summary>Gives why the first call was not made, if it was not.</summary>
    private async ValueTask<string?> StartAsync(Run run, Text first, Text second, Text proxy, Text offer)
    {
        TextBuilder lines = run.Arena.NewText().Append("To: <"u8).Append(first);
        lines.Append(">\r\nFrom: <"u8).Append(settings.Controller);
        lines.Append(">\r\nContact: <"u8).Append(settings.ControllerContact).Append(">\r\n"u8);
        lines.Append(offer.IsEmpty ? default : "Content-Type: application/sdp\r\n"u8);
        Text headers = lines.Finish().Keep();
        var invite = new LocalRequest(Invite, first.Keep(), headers) { NextHop = proxy.Keep(), Body = offer };
        Text referLines = requests.ReferLines(run, second).Keep();
        if (!(await layer.SendAsync(run.Worker, invite)).TryGet(out Task<LocalOutcome>? answer, out Refusal? refusal))
        {
            return refusal.Message;
        }

        _ = GoOnAsync(run.Worker, invite, answer, referLines);
        return null;
    }

    private async Task GoOnAsync(Worker worker, LocalRequest invite, Task<LocalOutcome> answer, Text referLines)
    {
        try
        {
            LocalOutcome outcome = await answer;
            using var lease = new RunLease(worker.BeginEvent(layer.Program));
            Run run = lease.Run;
            if (outcome.Code >= 300
                || run.ReplaceMessage(outcome.Reply) != ParseError.None
                || !run.Message.TryGetCSeq(out CSeq cseq))
            {
                run.Log(LogLevel.Notice, "dialog", $"no bridge: {invite.Uri} has answered {outcome.Code}");
                return;
            }

            Message reply = run.Message;
            var target = new RequestTarget(
                run.TextOf(reply.CallId),
                run.TextOf(reply.ValueOf(HeaderKind.From)),
                run.TextOf(reply.ValueOf(HeaderKind.To)),
                Legs.ContactOf(run) is { IsEmpty: false } contact ? contact : invite.Uri,
                Legs.RouteSetOf(run),
                null);
            await SendAsync(run, target.Request(run, Refer, cseq.Number + 1L, referLines));
            await SendAsync(run, target.Request(run, Bye, cseq.Number + 2L, Text.Empty));
        }
        catch (Exception fault)
        {
            worker.Server.ReportBug(fault);
        }
    }

    private async Task SendAsync(Run run, LocalRequest request)
    {
        if ((await layer.SendAsync(run.Worker, request)).TryGet(out Task<LocalOutcome>? outcome, out Refusal? refusal))
        {
            await outcome;
        }
        else
        {
            run.Log(LogLevel.Error, "dialog", $"no {request.Method} for a bridge to {request.Uri}: {refusal.Message}");
        }
    }
}
