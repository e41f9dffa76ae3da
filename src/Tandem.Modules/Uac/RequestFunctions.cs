using Tandem.Proxy.Transactions;
using Tandem.Script.Runtime;

namespace Tandem.Modules.Uac;

/// <summary>Sends the request that a script has drafted, answers a challenge to it, and reports its reply.</summary>
[Module("uac")]
[Raises("uac:reply")]
internal sealed class RequestFunctions(RoutingProgram program, UacModule uac, RequestDraft draft) : Module
{
    // The values of $uac_req(evroute), and of $uac_req(evtype).
    private const int OnAnyReply = 1;
    private const int OnFailure = 2;
    private const int Replied = 1;
    private const int TimedOut = 2;

    private Route? _replyRoute;

    public override void Start()
    {
        _replyRoute = program.FindEventRoute("uac:reply");
        if (program.Scope.Calls("uac_req_send"))
        {
            uac.RequireTransactions();
        }
    }

    /// <summary>
    /// Sends the request in <c>$uac_req</c>, which needs a <c>method</c> and a <c>ruri</c>. With <c>auser</c> and
    /// <c>apasswd</c>, one challenge is answered. With <c>evroute</c> 1, <c>event_route[uac:reply]</c> runs for each
    /// final reply; with 2 and tm's <c>enable_uac_fr</c>, for each failure.
    /// </summary>
    [Function("uac_req_send")]
    public async ValueTask<int> Send(Run run)
    {
        var fields = new Fields(draft.Keep(run));
        if (fields.Text(DraftField.Method).IsEmpty || fields.Text(DraftField.Ruri).IsEmpty)
        {
            return run.Fail("$uac_req(method) and $uac_req(ruri) must be set");
        }

        OwnRequest request = Compose(run, fields);
        if (!(await uac.SendAsync(run.Worker, request)).TryGet(out Task<LocalOutcome>? outcome, out Refusal? refusal))
        {
            return run.Fail(refusal.Message);
        }

        run.Note($"sent {request.Method} {request.Uri}");
        _ = FollowAsync(run.Worker, request, fields, outcome);
        return 1;
    }

    private static Credential? CredentialOf(Fields fields)
    {
        bool isHashed = fields.Number(DraftField.Flags) == RequestDraft.HashedPassword;
        var given = new Credential(fields.Text(DraftField.AUser), default, fields.Text(DraftField.APasswd), isHashed);
        return given.Username.IsEmpty || given.Secret.IsEmpty ? null : given;
    }

    private OwnRequest Compose(Run run, Fields fields)
    {
        Text uri = fields.Text(DraftField.Ruri);
        return new OwnRequest(
            fields.Text(DraftField.Method),
            uri,
            fields.Text(DraftField.Furi) is { IsEmpty: false } from ? from : uri,
            fields.Text(DraftField.Turi) is { IsEmpty: false } to ? to : uri,
            fields.Text(DraftField.CallId) is { IsEmpty: false } callId ? callId : uac.NewCallId(run.Worker))
        {
            Sequence = fields.Number(DraftField.CSeqNo) is > 0 and var given ? given : OwnRequest.FirstSequence,
            Headers = fields.Text(DraftField.Hdrs),
            Body = fields.Text(DraftField.Body),
            NextHop = fields.Text(DraftField.Ouri),
            Socket = fields.Text(DraftField.Sock),
            Timeout = TimeSpan.FromMilliseconds(fields.Number(DraftField.FrTimeout)),
            InviteTimeout = TimeSpan.FromMilliseconds(fields.Number(DraftField.FrInvTimeout)),
            IsNested = run.Kind == RouteKind.Local,
        }.Tagged(run.Server);
    }

    private async Task FollowAsync(Worker worker, OwnRequest request, Fields fields, Task<LocalOutcome> pending)
    {
        try
        {
            LocalOutcome outcome = await pending;
            Report(worker, fields, outcome);
            if (Challenge.IsCode(outcome.Code) && CredentialOf(fields) is { } credential)
            {
                Parsed<Task<LocalOutcome>> again = await AnswerAsync(worker, request, credential, outcome);
                if (again.TryGet(out Task<LocalOutcome>? second, out Refusal? refusal))
                {
                    Report(worker, fields, await second);
                }
                else
                {
                    worker.Complaints.Write(LogLevel.Error, $"uac: {request.Method} {request.Uri}: {refusal.Message}");
                }
            }
        }
        catch (Exception fault)
        {
            worker.Server.ReportBug(fault);
        }
    }

    private ValueTask<Parsed<Task<LocalOutcome>>> AnswerAsync(
        Worker worker, OwnRequest request, Credential credential, LocalOutcome outcome) =>
        Challenge.Find(outcome.Reply).TryGet(out Challenge? challenge, out Refusal? refusal)
            ? uac.SendAsync(worker, request.Answering(challenge, credential, worker.Random))
            : new(refusal);

    private void Report(Worker worker, Fields fields, LocalOutcome outcome)
    {
        bool isWanted = fields.Number(DraftField.EvRoute) switch
        {
            OnAnyReply => true,
            OnFailure => outcome.Code >= 300 && program.Transactions!.Settings.LocalRequestsFailOver,
            _ => false,
        };
        if (!isWanted || _replyRoute is null)
        {
            return;
        }

        fields.Values[(int)DraftField.EvCode] = outcome.Code;
        fields.Values[(int)DraftField.EvType] = outcome.Reply is [] ? TimedOut : Replied;
        worker.RunEvent(program, _replyRoute, outcome.Reply, run =>
        {
            draft.Restore(run, fields.Values);
            if (outcome.Socket is { } socket)
            {
                (run.Socket, run.Source) = (socket, outcome.Source);
            }
        });
    }

    private readonly record struct Fields(Value[] Values)
    {
        public Text Text(DraftField field) => Values[(int)field].Text;

        public long Number(DraftField field) => Values[(int)field].Number;
    }
}
