using Tandem.Data.Http;
using Tandem.Script.Variables;

namespace Tandem.Modules.HttpClient;

[Module(HttpClientModule.Name)]
internal sealed class RequestFunctions(HttpClientModule module, ResponseHeaders headers, Server server)
{
    private const Routes OfConnections = Routes.Request | Routes.Reply | Routes.Failure | Routes.Branch;

    private readonly Counter _succeeded = server.Statistics.Declare("httpclient", "connok", "Requests that got a 200");
    private readonly Counter _failed = server.Statistics.Declare("httpclient", "connfail", "Requests that got no 200");

    private HttpAgent Agent => field ??= server.State("", () => new HttpAgent(server.Services));

    /// <summary>
    /// Sends a GET to a connection's URL with more added to it. Gives the status, or below 100 the code of a failure.
    /// </summary>
    [Function("http_connect", OfConnections)]
    public ValueTask<int> GetAsync(Run run, string connection, Text url, WritableVariable result) =>
        PostAsync(run, connection, url, default, default, result);

    /// <summary>The same with a POST, unless the data is empty.</summary>
    [Function("http_connect", OfConnections)]
    public async ValueTask<int> PostAsync(
        Run run, string connection, Text url, [Literal] Text contentType, Text data, WritableVariable result)
    {
        List<HttpHeader>? type = [];
        if (!data.IsEmpty
            && !ScriptHeaders.Parse(contentType, "Content-Type: "u8).TryGet(out type, out Refusal? refusal))
        {
            return run.Fail(refusal.Message);
        }

        HashSet<string> tried = [];
        for (string name = connection; ;)
        {
            if (module.Find(name) is not { } named)
            {
                result.Set(run, Text.Empty);
                return run.Fail($"there is no connection `{name}`");
            }

            HttpQuery query = named.Query with { Method = MethodFor(data) };
            if (await FetchAsync(run, named, query, url, type, data) is not { } answer)
            {
                return -1;
            }

            tried.Add(name);
            if (!answer.IsFailure)
            {
                run.Locals.Write(named.RedirectSlot, Text.From($"{answer.Url}", Origin.Service));
            }

            if (answer is { IsFailure: false, Status: < 500 } || named.Settings.Failover is not { } next
                || tried.Contains(next))
            {
                return Deliver(run, answer, result, isFirstLine: false);
            }

            run.Log(LogLevel.Warning, HttpClientModule.Name, $"connection {name} has failed, so {next} is tried");
            name = next;
        }
    }

    /// <summary>The same, with no variable expanded in the data.</summary>
    [Function("http_connect_raw", OfConnections)]
    public ValueTask<int> PostRawAsync(
        Run run, string connection, Text url, [Literal] Text contentType, [Literal] Text data, WritableVariable result) =>
        PostAsync(run, connection, url, contentType, data, result);

    /// <summary>Gives the URL at which this worker's last request to a connection ended.</summary>
    [Function("http_get_redirect", OfConnections)]
    public int GetRedirect(Run run, string connection, WritableVariable result)
    {
        HttpConnection? named = module.Find(connection);
        result.Set(run, named is null ? Text.Empty : run.Locals.Read(named.RedirectSlot, run.Arena).Text);
        return named is null ? run.Fail($"there is no connection `{connection}`") : 1;
    }

    /// <summary>Sends a GET. Gives the status, or below 100 the code of a failure.</summary>
    [Function("http_client_query")]
    public ValueTask<int> QueryAsync(Run run, Text url, WritableVariable result) =>
        QueryAsync(run, url, default, default, result);

    /// <summary>The same with a POST, unless the data is empty.</summary>
    [Function("http_client_query")]
    public ValueTask<int> QueryAsync(Run run, Text url, Text data, WritableVariable result) =>
        QueryAsync(run, url, data, default, result);

    /// <summary>The same with further header lines.</summary>
    [Function("http_client_query")]
    public ValueTask<int> QueryAsync(Run run, Text url, Text data, Text headers, WritableVariable result) =>
        RequestAsync(run, MethodFor(data), url, data, headers, result);

    /// <summary>Sends a GET, even with a body.</summary>
    [Function("http_client_get")]
    public ValueTask<int> GetWithBodyAsync(Run run, Text url, Text body, Text headers, WritableVariable result) =>
        RequestAsync(run, "GET", url, body, headers, result);

    /// <summary>Sends a request of any method.</summary>
    [Function("http_client_request")]
    public ValueTask<int> RequestAsync(
        Run run, string method, Text url, Text body, Text headers, WritableVariable result) =>
        SendAsync(run, module.Unnamed.Query with { Method = method }, url, body, headers, result);

    /// <summary>The same in HTTP/2, which the server must speak from the first byte.</summary>
    [Function("http_client_request_v2pk")]
    public ValueTask<int> RequestInHttp2Async(
        Run run, string method, Text url, Text body, Text headers, WritableVariable result) =>
        SendAsync(run, module.Unnamed.Query with { Method = method, IsHttp2 = true }, url, body, headers, result);

    private static string MethodFor(Text data) => data.IsEmpty ? "GET" : "POST";

    // As in Kamailio, a 5xx gives no text, and the first line keeps its CR (own/http_client/results.flow).
    private static int Deliver(Run run, HttpAnswer answer, WritableVariable result, bool isFirstLine)
    {
        Text body = new(answer.Status is >= 200 and < 500 ? answer.Body : [], Origin.Service);
        result.Set(run, isFirstLine && body.Span.IndexOf((byte)'\n') is >= 0 and int end ? body[..end] : body);
        return answer.IsFailure ? (int)answer.Error : answer.Status;
    }

    private async ValueTask<int> SendAsync(
        Run run, HttpQuery query, Text url, Text body, Text lines, WritableVariable result)
    {
        if (url.IsEmpty)
        {
            return run.Fail("the URL is empty");
        }

        if (!ScriptHeaders.IsToken(query.Method) || query.Method.Equals("CONNECT", StringComparison.OrdinalIgnoreCase))
        {
            return run.Fail("the method is not one word, or is CONNECT");
        }

        if (!ScriptHeaders.Parse(lines).TryGet(out List<HttpHeader>? own, out Refusal? refusal))
        {
            return run.Fail(refusal.Message);
        }

        return await FetchAsync(run, module.Unnamed, query, url, own, body) is { } answer
            ? Deliver(run, answer, result, module.GivesFirstLine)
            : -1;
    }

    /// <summary>Null, with the reason logged, if the URL is refused.</summary>
    private async ValueTask<HttpAnswer?> FetchAsync(
        Run run, HttpConnection connection, HttpQuery query, Text url, List<HttpHeader> own, Text body)
    {
        if (!ScriptUrl.Make(url, connection.Url, module.ObeysSender).TryGet(out string? whole, out Refusal? refusal))
        {
            run.Error(refusal.Message);
            return null;
        }

        string? userAgent = HttpSettings.OrNull(ScriptHeaders.Flatten(connection.Settings.UserAgent));
        query = query.WithContent(own, body, userAgent) with { Url = whole };
        HttpNotes.Asked(run, query);
        HttpAnswer answer = await Agent.FetchAsync(query, run.Worker.Loop, run.Worker.Random);
        (answer.Status == 200 ? _succeeded : _failed).Add(run.Worker);
        headers.Keep(run, answer);
        if (answer.IsFailure)
        {
            run.Error(HttpNotes.FailureOf(answer));
        }
        else
        {
            HttpNotes.Answered(run, answer);
        }

        return answer;
    }
}
