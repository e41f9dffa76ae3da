using System.Security.Cryptography;
using System.Text;

namespace Tandem.Proxy.Rpc;

/// <summary>A way of spelling commands and their results, as it is served on one address.</summary>
/// <param name="token">What a request must hold if other hosts can reach the address.</param>
internal abstract class RpcProtocol(Server server, ManagementAddress address, string? token) : IManagementProtocol
{
    public ManagementAddress Address => address;

    protected Server Server => server;

    /// <summary>Runs a command on this worker. A fault in its code is logged, and the client gets a 500.</summary>
    /// <exception cref="RpcException">The command failed.</exception>
    public static async ValueTask<RpcValue> InvokeAsync(RpcCall call)
    {
        try
        {
            return await call.InvokeAsync();
        }
        catch (Exception fault) when (fault is not RpcException)
        {
            call.Program.Server.ReportBug(fault);
            throw new RpcException(500, "Internal Error");
        }
    }

    public static bool IsToken(string? token, string? offered) =>
        !string.IsNullOrEmpty(token) && offered is not null && AreEqual(token, offered);

    public abstract int Measure(ReadOnlySpan<byte> bytes);

    public abstract ValueTask<ManagementAnswer?> AnswerAsync(byte[] request);

    /// <summary>Runs a command on the first worker, against the program of that moment.</summary>
    /// <exception cref="RpcException">The command failed.</exception>
    protected Task<RpcValue> CallAsync(string method, IReadOnlyList<RpcValue> arguments, bool converts = true)
    {
        Worker worker = server.Workers[0];
        return worker.InvokeAsync(
            () => InvokeAsync(new RpcCall(worker, server.Program!, method, arguments) { Converts = converts }));
    }

    /// <exception cref="RpcException">The address needs a token, and this is not it.</exception>
    protected void Authorize(string? offered)
    {
        if (address.IsExposed && !IsToken(token, offered))
        {
            throw new RpcException(401, "Unauthorized");
        }
    }

    /// <exception cref="RpcException">The answer does not fit in a datagram.</exception>
    protected byte[] CheckSize(byte[] answer) => answer.Length <= address.MaxAnswer
        ? answer
        : throw new RpcException(
            500,
            $"the answer has {answer.Length} bytes and a datagram holds {address.MaxAnswer}; use a FIFO or a stream");

    // Hashed first, so that the time taken does not tell the length either.
    private static bool AreEqual(string left, string right) => CryptographicOperations.FixedTimeEquals(
        SHA256.HashData(Encoding.UTF8.GetBytes(left)), SHA256.HashData(Encoding.UTF8.GetBytes(right)));
}
