using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Http.Features;

namespace Tandem.WebConsole.Http;

/// <summary>Takes each request past the guard and to its endpoint.</summary>
internal sealed class ConsoleApplication(Server server, string? token) : IHttpApplication<HttpContext>, IDisposable
{
    private readonly Guard _guard = new(token);
    private readonly SignIn _signIn = new();
    private readonly ReportEndpoints _reports = new(server);
    private readonly RpcEndpoint _rpc = new(server);
    private readonly HealthEndpoints _health = new(server);

    public HttpContext CreateContext(IFeatureCollection contextFeatures) => new DefaultHttpContext(contextFeatures);

    public async Task ProcessRequestAsync(HttpContext context)
    {
        Answer answer;
        try
        {
            answer = await AnswerAsync(context.Request);
        }
        catch (BadHttpRequestException refusal)
        {
            answer = Answer.Text(refusal.StatusCode, refusal.Message);
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            // The client has left.
            return;
        }
        catch (Exception fault)
        {
            server.ReportBug(fault);
            answer = Answer.Text(StatusCodes.Status500InternalServerError, "internal error; see the log");
        }

        await answer.WriteAsync(context.Response);
    }

    public void DisposeContext(HttpContext context, Exception? exception)
    {
    }

    public void Dispose() => _reports.Dispose();

    private static Answer Only(string methods) =>
        Answer.Text(StatusCodes.Status405MethodNotAllowed, $"use {methods}") with { Headers = [("Allow", methods)] };

    private async Task<Answer> AnswerAsync(HttpRequest request)
    {
        if (_guard.Objection(request) is { } objection)
        {
            return Answer.Text(StatusCodes.Status403Forbidden, objection);
        }

        string path = request.Path.Value ?? "";
        if (!_guard.IsAuthorized(request))
        {
            return (_signIn.MayLoadPage(request) ? PageFiles.Find(path) : null) ?? SignIn.Refusal(request);
        }

        return (request.Method, path) switch
        {
            ("POST", "/rpc") => await _rpc.AnswerAsync(request),
            ("POST", "/session") => _signIn.Admit(),
            (_, "/rpc" or "/session") => Only("POST"),
            (not ("GET" or "HEAD"), _) => Only("GET, HEAD"),
            (_, "/healthz") => await _health.HealthAsync(),
            (_, "/readyz") => _health.Readiness(),
            (_, "/metrics") => await _reports.MetricsAsync(),
            (_, "/api/status") => _reports.Status(),
            (_, "/api/overview") => await _reports.OverviewAsync(request.Query),
            (_, "/api/gateways") => await _reports.GatewaysAsync(request.Query),
            (_, "/sign-in") => PageFiles.Find("/")!,
            _ => PageFiles.Find(path) ?? Answer.Text(StatusCodes.Status404NotFound, "there is no such page"),
        };
    }
}
