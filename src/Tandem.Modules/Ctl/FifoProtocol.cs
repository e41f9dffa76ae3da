using System.Text;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Ctl;

/// <summary>
/// SER's protocol of lines. A request is <c>:command:reply-fifo</c>, an argument a line, and an empty line. The answer
/// is a status line and then a result a line.
/// </summary>
internal sealed class FifoProtocol(Server server, ManagementAddress address, CtlModule settings)
    : CtlProtocol(server, address, settings)
{
    private const string ReplyDirectory = "/tmp";

    public override string Name => "fifo";

    public override int Measure(ReadOnlySpan<byte> bytes)
    {
        for (int start = 0; bytes[start..].IndexOf((byte)'\n') is >= 0 and int length; start += length + 1)
        {
            if (bytes.Slice(start, length).Trim(" \t\r"u8).IsEmpty)
            {
                return start + length + 1;
            }
        }

        return 0;
    }

    public override async ValueTask<ManagementAnswer?> AnswerAsync(byte[] request)
    {
        string text = Encoding.UTF8.GetString(request).TrimStart('\uFEFF');
        string[] lines = text.Split('\n', StringSplitOptions.TrimEntries);
        if (lines.All(line => line == ""))
        {
            return Address.Kind is ManagementKind.Udp or ManagementKind.UnixDatagram ? null : new ManagementAnswer([]);
        }

        if (lines[0].Split(':', 3, StringSplitOptions.TrimEntries) is not ["", not "" and var method, var replyName])
        {
            Server.Log.Write(LogLevel.Error, "ctl", $"a request on {Address} must start with `:command:`");
            return null;
        }

        string? replyFifo = Address.Kind == ManagementKind.Fifo ? ReplyFifoOf(replyName) : null;
        try
        {
            // Half a request must not run with half its arguments.
            if (Measure(request) == 0)
            {
                throw new RpcException(400, "the request does not end with an empty line");
            }

            List<RpcValue> arguments = [.. lines.Skip(1).TakeWhile(line => line != "").Select(FifoText.Read)];
            IEnumerable<string> results = (await RunAsync(method, arguments, converts: true)).Select(FifoText.Line);
            byte[] answer = Encoding.UTF8.GetBytes($"200 OK\n{string.Concat(results)}");
            return new ManagementAnswer(CheckSize(answer), replyFifo);
        }
        catch (RpcException fault)
        {
            byte[] answer = Encoding.UTF8.GetBytes($"{fault.Code} {FifoText.Line(fault.Message)}");
            return new ManagementAnswer(answer, replyFifo);
        }
    }

    private string? ReplyFifoOf(string name)
    {
        if (name.AsSpan().ContainsAny('/', '\0'))
        {
            Server.Log.Write(LogLevel.Error, "ctl", $"`{name}` is not the bare name of a FIFO in {ReplyDirectory}");
            return null;
        }

        return name == "" ? null : Path.Combine(ReplyDirectory, name);
    }
}
