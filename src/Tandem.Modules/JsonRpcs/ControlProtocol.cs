using Tandem.Proxy.Rpc;

namespace Tandem.Modules.JsonRpcs;

/// <summary>JSON-RPC on the socket that every server has. Each answer is one line.</summary>
internal sealed class ControlProtocol(Server server, string path)
    : RpcProtocol(server, new ManagementAddress(ManagementKind.UnixStream, path), token: null)
{
    public override int Measure(ReadOnlySpan<byte> bytes) => JsonRpcProtocol.MeasureObject(bytes);

    public override async ValueTask<ManagementAnswer?> AnswerAsync(byte[] request)
    {
        if (request.AsSpan().Trim(" \t\r\n"u8).IsEmpty)
        {
            return new ManagementAnswer([]);
        }

        JsonRequest call = JsonRequest.Parse(request, Origin.Service);
        byte[] answer;
        try
        {
            call.ThrowIfInvalid();
            RpcValue result = await CallAsync(call.Method, call.Arguments);

            // No script written for Kamailio reads this socket, so none of several results need be left out.
            result = result is RpcSequence { Items.Count: > 1 } several ? new RpcArray(several.Items) : result;
            answer = JsonAnswer.Result(call, result, isPretty: false);
        }
        catch (RpcException fault)
        {
            answer = JsonAnswer.Error(call, fault, isPretty: false);
        }

        return new ManagementAnswer([.. answer, (byte)'\n']);
    }
}
