using Tandem.Proxy.Rpc;

namespace Tandem.Modules.JsonRpcs;

/// <summary>Answers JSON-RPC requests that arrive on one address.</summary>
internal sealed class JsonRpcProtocol(Server server, ManagementAddress address, JsonRpcsModule settings)
    : RpcProtocol(server, address, settings.Token)
{
    /// <summary>A request ends where its first brace closes. Anything before a brace counts as one too.</summary>
    public static int MeasureObject(ReadOnlySpan<byte> bytes)
    {
        int start = bytes.IndexOf((byte)'{');
        int depth = 0;
        bool isInString = false;
        if (start < 0 || !bytes[..start].Trim(" \t\r\n"u8).IsEmpty)
        {
            return start < 0 ? bytes.Length : start;
        }

        for (int i = start; i < bytes.Length; i++)
        {
            if (isInString && bytes[i] == '\\')
            {
                i++;
            }
            else if (bytes[i] == '"')
            {
                isInString = !isInString;
            }
            else if (!isInString && bytes[i] == '{')
            {
                depth++;
            }
            else if (!isInString && bytes[i] == '}' && --depth == 0)
            {
                return i + 1;
            }
        }

        return 0;
    }

    public override int Measure(ReadOnlySpan<byte> bytes) => MeasureObject(bytes);

    public override async ValueTask<ManagementAnswer?> AnswerAsync(byte[] request)
    {
        // The line end after a request on a stream.
        if (Address.Kind is ManagementKind.Fifo or ManagementKind.Tcp && request.AsSpan().Trim(" \t\r\n"u8).IsEmpty)
        {
            return new ManagementAnswer([]);
        }

        // A web page can make a browser post to loopback. Its headers end the connection before its body is read.
        if (Address.Kind == ManagementKind.Tcp && !request.Contains((byte)'{'))
        {
            return null;
        }

        JsonRequest call = JsonRequest.Parse(request, Origin.Service);
        byte[] answer;
        try
        {
            call.ThrowIfInvalid();
            Authorize(call.Token);
            RpcValue result = await CallAsync(call.Method, call.Arguments);
            answer = CheckSize(JsonAnswer.Result(call, result, settings.IsPretty));
        }
        catch (RpcException fault)
        {
            answer = JsonAnswer.Error(call, fault, settings.IsPretty);
        }

        return new ManagementAnswer(answer, Address.Kind == ManagementKind.Fifo ? ReplyFifoOf(call) : null);
    }

    private string? ReplyFifoOf(JsonRequest call)
    {
        if (call.ReplyName is { Length: > 0 } name && name.AsSpan().IndexOfAny('/', '\0') < 0)
        {
            return Path.Combine(settings.ReplyDirectory, name);
        }

        if (call.ReplyName is not null || call.Fault is not null)
        {
            string reason = call.Fault?.Message ?? "its reply_name must be the bare name of a FIFO in fifo_reply_dir";
            Server.Log.Write(LogLevel.Error, "jsonrpcs", $"cannot answer a request on {Address}: {reason}");
        }

        return null;
    }
}
