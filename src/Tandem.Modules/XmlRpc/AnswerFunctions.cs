using System.Buffers;
using System.Buffers.Text;
using System.Text;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.XmlRpc;

/// <summary>Answers an XML-RPC request. The status is always 200, and a failure is a fault in the body.</summary>
[Module("xmlrpc")]
internal sealed class AnswerFunctions
{
    /// <summary>Whether a number may stand for a string, and digits for a number.</summary>
    [Parameter("autoconversion")]
    public bool Converts { get; set; } = true;

    /// <summary>Whether a CR in an answer is escaped, as XML needs to keep it.</summary>
    [Parameter("escape_cr")]
    public bool EscapesCr { get; set; } = true;

    /// <summary>Whether two LFs in an argument stand for CRLF, for clients that do not escape a CR.</summary>
    [Parameter("double_lf_to_crlf")]
    public bool DoublesLineEnds { get; set; }

    /// <summary>What a client that is not on loopback sends in Authorization: as Bearer, or as Basic's password.</summary>
    [Parameter("token")]
    public string? Token { get; set; }

    /// <summary>
    /// Runs the command in the request's body, and answers. A client that is not on loopback needs <c>token</c>,
    /// credentials that the script has checked, or a trusted certificate.
    /// </summary>
    [Function("dispatch_rpc", Routes.Request)]
    [ObeysSender("xmlrpc")]
    public async ValueTask<bool> DispatchAsync(Run run)
    {
        byte[] response;
        try
        {
            response = MethodResponse.Result(await InvokeAsync(run), EscapesCr);
        }
        catch (RpcException fault)
        {
            run.Note($"the answer is the fault {fault.Code} {fault.Message}");
            response = MethodResponse.Fault(fault.Code, fault.Message, EscapesCr);
        }

        return Send(run, response);
    }

    /// <summary>Answers with a fault, or for a code below 300 with success.</summary>
    [Function("xmlrpc_reply", Routes.Request)]
    public bool Reply(Run run, int code, string reason) =>
        Send(run, code < 300 ? MethodResponse.Done() : MethodResponse.Fault(code, reason, EscapesCr));

    private static bool Send(Run run, byte[] response)
    {
        run.ReplyBody = new Text(response, Origin.Message);
        return StatelessReply.Send(run, 200, "OK"u8);
    }

    private static string? OfferedToken(Message request)
    {
        ReadOnlySpan<byte> value = request[request.ValueOf(HeaderKind.Authorization)].Trim(" \t"u8);
        int space = AsciiText.SkipTo(value, 0, (byte)' ');
        ReadOnlySpan<byte> offered = value[space..].TrimStart((byte)' ');
        if (AsciiText.EqualsIgnoreCase(value[..space], "Bearer"u8))
        {
            return Encoding.UTF8.GetString(offered);
        }

        byte[] pair = offered.ToArray();
        return AsciiText.EqualsIgnoreCase(value[..space], "Basic"u8)
            && Base64.DecodeFromUtf8InPlace(pair, out int length) == OperationStatus.Done
            && Encoding.UTF8.GetString(pair, 0, length).Split(':', 2) is [_, var password]
                ? password
                : null;
    }

    private ValueTask<RpcValue> InvokeAsync(Run run)
    {
        if (!RpcSender.IsTrusted(run) && !RpcProtocol.IsToken(Token, OfferedToken(run.Message)))
        {
            throw new RpcException(401, "Unauthorized");
        }

        var call = MethodCall.Parse(run.Message[run.Message.Body].ToArray(), DoublesLineEnds);
        RoutingProgram program = run.Server.Program ?? run.Program;
        return RpcProtocol.InvokeAsync(new RpcCall(run.Worker, program, call.Name, call.Arguments) { Converts = Converts });
    }
}
