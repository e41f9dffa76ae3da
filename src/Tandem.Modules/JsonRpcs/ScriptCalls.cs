using Tandem.Proxy.Rpc;

namespace Tandem.Modules.JsonRpcs;

/// <summary>Lets the script run management commands.</summary>
[Module("jsonrpcs")]
internal sealed class ScriptCalls(JsonRpcsModule settings)
{
    /// <summary>Runs a JSON-RPC request, and leaves the answer in <c>$jsonrpl</c>. False if it is malformed.</summary>
    [Function("jsonrpc_exec")]
    public async ValueTask<bool> ExecuteAsync(Run run, Text command)
    {
        JsonRequest request = JsonRequest.Parse(command.Span.ToArray(), command.Origin);
        LastAnswer last = run.State<LastAnswer>();
        try
        {
            request.ThrowIfInvalid();
            var call = new RpcCall(run.Worker, run.Server.Program ?? run.Program, request.Method, request.Arguments);
            last.Set(200, "OK", JsonAnswer.Result(request, await RpcProtocol.InvokeAsync(call), settings.IsPretty));
        }
        catch (RpcException fault)
        {
            last.Set(fault.Code, fault.Message, JsonAnswer.Error(request, fault, settings.IsPretty));
        }

        if (request.Fault is { } malformed)
        {
            run.Error(malformed.Message);
        }

        return request.Fault is null;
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
