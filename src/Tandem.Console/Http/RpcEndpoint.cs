using Tandem.Proxy.Rpc;
using Tandem.Script.Values;

namespace Tandem.WebConsole.Http;

/// <summary><c>POST /rpc</c>: one JSON-RPC 2.0 request, run on the first worker.</summary>
internal sealed class RpcEndpoint(Server server)
{
    private int _running;

    public async Task<Answer> AnswerAsync(HttpRequest request)
    {
        // A form cannot send this type, and another origin's script would have to ask first.
        string? type = request.ContentType?.Split(';')[0].Trim();
        if (!Answer.JsonType.Equals(type, StringComparison.OrdinalIgnoreCase))
        {
            return Answer.Text(StatusCodes.Status415UnsupportedMediaType, $"Content-Type must be {Answer.JsonType}");
        }

        using var body = new MemoryStream();
        await request.Body.CopyToAsync(body);
        if (server.Program is null)
        {
            return Answer.Text(StatusCodes.Status503ServiceUnavailable, "the server is not running");
        }

        if (Interlocked.Increment(ref _running) > ConsoleLimits.Commands)
        {
            Interlocked.Decrement(ref _running);
            string reason = $"{ConsoleLimits.Commands} commands are running already";
            return Answer.Text(StatusCodes.Status429TooManyRequests, reason) with { Headers = [("Retry-After", "1")] };
        }

        try
        {
            Task<byte[]> running = RunAsync(JsonRequest.Parse(body.ToArray(), Origin.Service));
            return Answer.Json(await running.WaitAsync(ConsoleLimits.CommandTime, request.HttpContext.RequestAborted));
        }
        catch (TimeoutException)
        {
            return Answer.Text(StatusCodes.Status504GatewayTimeout, "the command has not ended, and goes on");
        }
    }

    // A command keeps its place until it ends, even if its client has left.
    private async Task<byte[]> RunAsync(JsonRequest call)
    {
        try
        {
            call.ThrowIfInvalid();
            Worker worker = server.Workers[0];
            Task<RpcValue> running = worker.InvokeAsync(
                () => RpcProtocol.InvokeAsync(new RpcCall(worker, server.Program!, call.Method, call.Arguments)));

            // A long answer is spelt on the thread pool, and not on the worker.
            RpcValue result = await running.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
            return JsonAnswer.Result(call, result, isPretty: false);
        }
        catch (RpcException fault)
        {
            return JsonAnswer.Error(call, fault, isPretty: false);
        }
        finally
        {
            Interlocked.Decrement(ref _running);
        }
    }
}
