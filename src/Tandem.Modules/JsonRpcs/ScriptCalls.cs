using Tandem.Modules.Xhttp;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.JsonRpcs;

/// <summary>Lets the script run management commands.</summary>
[Module("jsonrpcs")]
internal sealed class ScriptCalls(JsonRpcsModule settings)
{
    private static readonly Text JsonType = Text.From("application/json");

    /// <summary>Runs a JSON-RPC request, and leaves the answer in <c>$jsonrpl</c>. False if it is malformed.</summary>
    [Function("jsonrpc_exec")]
    public async ValueTask<bool> ExecuteAsync(Run run, Text command)
    {
        JsonRequest request = JsonRequest.Parse(command.Span.ToArray(), command.Origin);
        (int code, string reason, byte[] body) = await AnswerAsync(run, request, isAllowed: true);
        run.State<LastAnswer>().Set(code, reason, body);
        if (request.Fault is { } malformed)
        {
            run.Error(malformed.Message);
        }

        return request.Fault is null;
    }

    /// <summary>
    /// Answers the JSON-RPC request in the body of an HTTP request. A client that is not on loopback needs
    /// <c>token</c>, credentials that the script has checked, or a trusted certificate.
    /// </summary>
    [Function("jsonrpc_dispatch", Routes.Request)]
    [ObeysSender("jsonrpcs")]
    public async ValueTask<bool> DispatchAsync(Run run)
    {
        if (!run.Message.IsHttp)
        {
            run.Error("the message is not an HTTP request");
            return false;
        }

        JsonRequest request = JsonRequest.Parse(run.Message[run.Message.Body].ToArray(), Origin.Message);
        bool isAllowed = RpcSender.IsTrusted(run) || RpcProtocol.IsToken(settings.Token, request.Token);
        (int code, string reason, byte[] body) = await AnswerAsync(run, request, isAllowed);
        bool isStatus = code is >= 200 and < 600;
        Text status = Text.From(isStatus ? reason : "Bad Request");
        return XhttpModule.Reply(run, isStatus ? code : 400, status, JsonType, new Text(body, Origin.Message));
    }

    /// <summary>The code of the answer to the last <c>jsonrpc_exec()</c>: 200, or that of its fault.</summary>
    [Variable("jsonrpl(code)")]
    public static Value Code(Run run) => run.State<LastAnswer>().Code;

    /// <summary>The words that go with <c>$jsonrpl(code)</c>.</summary>
    [Variable("jsonrpl(text)")]
    public static Value Reason(Run run) => run.State<LastAnswer>().Reason;

    /// <summary>The whole answer to the last <c>jsonrpc_exec()</c>, as JSON.</summary>
    [Variable("jsonrpl(body)")]
    public static Value Body(Run run) => run.State<LastAnswer>().Body;

    private async ValueTask<(int Code, string Reason, byte[] Body)> AnswerAsync(
        Run run, JsonRequest request, bool isAllowed)
    {
        try
        {
            request.ThrowIfInvalid();
            var call = new RpcCall(run.Worker, run.Server.Program ?? run.Program, request.Method, request.Arguments);
            RpcValue result = isAllowed ? await RpcProtocol.InvokeAsync(call) : throw new RpcException(401, "Unauthorized");
            return (200, "OK", JsonAnswer.Result(request, result, settings.IsPretty));
        }
        catch (RpcException fault)
        {
            return (fault.Code, fault.Message, JsonAnswer.Error(request, fault, settings.IsPretty));
        }
    }

    private sealed class LastAnswer : RunState
    {
        public int Code { get; private set; }

        public Value Reason { get; private set; }

        public Value Body { get; private set; }

        // An answer may quote what phones sent, such as their contacts.
        public void Set(int code, string reason, byte[] body)
        {
            Code = code;
            Reason = Text.From(reason, Origin.Message);
            Body = new Text(body, Origin.Message);
        }

        public override void Reset()
        {
            Code = 0;
            Reason = Body = Value.Null;
        }
    }
}
