using Tandem.Data.Http;
using Tandem.Modules.HttpClient;
using Tandem.Proxy.Tracing;
using Tandem.Proxy.Transactions;
using Tandem.Script.Syntax;

namespace Tandem.Modules.HttpAsyncClient;

[Module(Name)]
internal sealed class QueryFunctions(HttpAsyncSettings settings, Server server, RoutingProgram program)
{
    private const string Name = HttpAsyncSettings.Name;

    private readonly Counter _requests = server.Statistics.Declare(Name, "requests", "HTTP requests that were begun");
    private readonly Counter _replies = server.Statistics.Declare(Name, "replies", "Those that got a response");
    private readonly Counter _errors = server.Statistics.Declare(Name, "errors", "Those that failed in time");
    private readonly Counter _timeouts =
        server.Statistics.Declare(Name, "timeouts", "Those that got no response in time");

    private HttpAgent Agent => field ??= server.State("", () => new HttpAgent(server.Services));

    /// <summary>
    /// The requests of each worker so far. Neither a reload nor a reset of the statistics repeats an id.
    /// </summary>
    private long[] Counts => field ??= server.State(Name, () => new long[Network.MaxLoops]);

    /// <summary>
    /// Sends a request, and runs a route when it has ended. A transaction is suspended until then, and the script ends
    /// here; without one, or with <c>$http_req(suspend)</c> 0, the script goes on and the route has a made-up request.
    /// </summary>
    [Function("http_async_query")]
    public int Query(Run run, Text url, [NamesRoute(BlockKind.Route)] SubRouteName route) =>
        Begin(run, url, route, maySuspend: true);

    /// <summary>The same, and never suspends.</summary>
    [Function("http_async_send")]
    public int Send(Run run, Text url, [NamesRoute(BlockKind.Route)] SubRouteName route) =>
        Begin(run, url, route, maySuspend: false);

    private int Begin(Run run, Text url, SubRouteName route, bool maySuspend)
    {
        RequestState state = run.State<RequestState>();
        NextRequest next = state.Next ?? settings.Usual;
        state.Next = null;
        Parsed<string> made = ScriptUrl.Make(url, obeysSender: settings.ObeysSender);
        if (!made.TryGet(out string? whole, out Refusal? refusal) || url.IsEmpty)
        {
            return run.Fail(refusal?.Message ?? "the URL is empty");
        }

        // A message that is on its way out cannot be set aside.
        bool isLeaving = run.Kind is RouteKind.Branch or RouteKind.OnSend || run.Has(MessageMarks.Local);
        (TransactionId, int)? suspended = null;
        if (maySuspend && next.Suspends && !isLeaving && run.Transaction is { } transaction)
        {
            if (program.Transactions!.Suspend(run) is <= 0 and int code)
            {
                return code;
            }

            suspended = (transaction.Id, transaction.Suspended!.Index);
        }

        Worker worker = run.Worker;
        HttpQuery query = next.ToQuery(whole);
        state.Id = Text.From($"{worker.Index + 1}-{++Counts[worker.Index]}");
        HttpNotes.Asked(run, query);
        _requests.Add(worker);
        _ = FinishAsync(worker, query, new Callback(route, state.Id, suspended));
        return suspended is null ? 1 : 0;
    }

    private async Task FinishAsync(Worker worker, HttpQuery query, Callback callback)
    {
        try
        {
            // Even a failure that is known at once comes after the run that asked.
            await Task.Yield();
            Tell($"{query.Method} {query.Url}\n{string.Join('\n', query.Headers)}", callback);
            HttpAnswer answer = await Agent.FetchAsync(query, worker.Loop, worker.Random);
            (answer.Error switch { CurlCode.Ok => _replies, CurlCode.TimedOut => _timeouts, _ => _errors }).Add(worker);
            if (answer.IsFailure)
            {
                worker.Complaints.Write(LogLevel.Error, $"http_async_query: {HttpNotes.FailureOf(answer)}");
            }
            else
            {
                Tell(answer.Head, callback);
            }

            await CallBackAsync(worker, answer, callback);
        }
        catch (Exception fault)
        {
            server.ReportBug(fault);
        }
    }

    private async ValueTask CallBackAsync(Worker worker, HttpAnswer answer, Callback callback)
    {
        void Prepare(Run run)
        {
            RequestState state = run.State<RequestState>();
            (state.Id, state.Answer) = (callback.Id, answer);
        }

        if (callback.Route.Route is not { } route)
        {
            server.Log.Write(LogLevel.Error, Name, callback.Route.Fault!.Message);
        }
        else if (callback.Suspended is not var (id, branch))
        {
            worker.RunEvent(program, route, prepare: Prepare);
        }

        // Its timer may have ended the wait, and a failure route begun another.
        else if (worker.Transactions.Find(id)?.Suspended?.Index == branch)
        {
            await Suspension.ContinueAsync(worker, id, callback.Route.Name, Prepare);
        }
    }

    private void Tell(string head, Callback callback)
    {
        if (settings.IsVerbose)
        {
            string masked = Secrets.MaskMessage(head.ReplaceLineEndings("\n").TrimEnd());
            server.Log.Write(LogLevel.Info, Name, $"{callback.Id}: {masked}");
        }
    }

    /// <param name="Suspended">The transaction, and the number of the branch that holds it.</param>
    private sealed record Callback(SubRouteName Route, Value Id, (TransactionId Id, int Branch)? Suspended);
}
