using Tandem.Proxy.Rpc;
using Tandem.Proxy.Transactions;

namespace Tandem.Modules.Tm;

/// <summary>Management commands that send a request of the server's own. A <c>.</c> stands for no value.</summary>
[Module("tm")]
internal sealed class LocalRequests(TransactionLayer layer)
{
    /// <summary>Sends a request, and does not wait for its reply.</summary>
    [Rpc("tm.t_uac_start")]
    public async ValueTask<RpcValue> Start(
        RpcCall call, string method, string uri, string nextHop, string socket, string headers, string body = "")
    {
        _ = await SendAsync(call, method, uri, nextHop, socket, headers, Text.From(body));
        return RpcValue.None;
    }

    /// <summary>As <c>tm.t_uac_start</c>, with the body in hexadecimal digits.</summary>
    [Rpc("tm.t_uac_start_hex")]
    public async ValueTask<RpcValue> StartWithHex(
        RpcCall call, string method, string uri, string nextHop, string socket, string headers, string body = "")
    {
        _ = await SendAsync(call, method, uri, nextHop, socket, headers, FromHex(body));
        return RpcValue.None;
    }

    /// <summary>Sends a request, and answers with the code and reason of its final reply.</summary>
    [Rpc("tm.t_uac_wait_block")]
    public async ValueTask<RpcValue> WaitForStatus(
        RpcCall call, string method, string uri, string nextHop, string socket, string headers, string body = "") =>
        StatusOf(await await SendAsync(call, method, uri, nextHop, socket, headers, Text.From(body)));

    /// <summary>As <c>tm.t_uac_wait_block</c>, with the body in hexadecimal digits.</summary>
    [Rpc("tm.t_uac_wait_block_hex")]
    public async ValueTask<RpcValue> WaitForStatusWithHex(
        RpcCall call, string method, string uri, string nextHop, string socket, string headers, string body = "") =>
        StatusOf(await await SendAsync(call, method, uri, nextHop, socket, headers, FromHex(body)));

    /// <summary>Sends a request, and answers with its final reply: code, reason, and headers with body.</summary>
    [Rpc("tm.t_uac_wait")]
    public async ValueTask<RpcValue> WaitForReply(
        RpcCall call, string method, string uri, string nextHop, string socket, string headers, string body = "") =>
        ReplyOf(await await SendAsync(call, method, uri, nextHop, socket, headers, Text.From(body)));

    /// <summary>As <c>tm.t_uac_wait</c>, with the body in hexadecimal digits.</summary>
    [Rpc("tm.t_uac_wait_hex")]
    public async ValueTask<RpcValue> WaitForReplyWithHex(
        RpcCall call, string method, string uri, string nextHop, string socket, string headers, string body = "") =>
        ReplyOf(await await SendAsync(call, method, uri, nextHop, socket, headers, FromHex(body)));

    /// <summary>True, with no socket, if none is named.</summary>
    internal static bool TryFindSocket(RoutingProgram program, Text name, out ListenSocket? socket)
    {
        socket = !name.IsEmpty && SocketAddress.TryParse(name, out SocketAddress address)
            ? program.Sockets.Find(address)
            : null;
        return name.IsEmpty || socket is not null;
    }

    internal static Text OrNone(string argument) => argument is "." ? Text.Empty : Text.From(argument);

    private static Text FromHex(string digits)
    {
        try
        {
            return new Text(Convert.FromHexString(string.Concat(digits.Where(digit => !char.IsWhiteSpace(digit)))));
        }
        catch (FormatException)
        {
            throw new RpcException(400, "the body must be pairs of hexadecimal digits");
        }
    }

    private static RpcStruct StatusOf(LocalOutcome outcome) =>
        new() { { "code", outcome.Code }, { "text", outcome.Reason } };

    private static RpcArray ReplyOf(LocalOutcome outcome)
    {
        var answer = new RpcArray(outcome.Code, outcome.Reason);
        var reply = new Message();
        if (reply.Load(outcome.Reply) == ParseError.None)
        {
            int firstHeader = reply.Headers[0].Line.Start;
            answer.Add(new Text(outcome.Reply, firstHeader, outcome.Reply.Length - firstHeader, Origin.Message));
        }

        return answer;
    }

    private async ValueTask<Task<LocalOutcome>> SendAsync(
        RpcCall call, string method, string uri, string nextHop, string socket, string headers, Text body)
    {
        if (!TryFindSocket(call.Program, OrNone(socket), out ListenSocket? from))
        {
            throw new RpcException(400, $"the server does not listen on `{socket}`");
        }

        var request = new LocalRequest(Text.From(method), Text.From(uri), Text.From(headers))
        {
            NextHop = OrNone(nextHop),
            Socket = from,
            Body = body,
        };
        Parsed<Task<LocalOutcome>> sent = await layer.SendAsync(call.Worker, request);
        return sent.TryGet(out Task<LocalOutcome>? outcome, out Refusal? refusal)
            ? outcome
            : throw new RpcException(400, refusal.Message);
    }
}
