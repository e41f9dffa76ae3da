namespace Tandem.Net;

/// <summary>A failure whose message tells the operator what to fix.</summary>
internal sealed class NetworkException(string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>Whether another socket has the address, so that another port may do.</summary>
    public bool IsAddressInUse { get; init; }

    public static NetworkException InUse(string place, Exception? cause = null) =>
        new($"cannot listen on {place}: the address is in use; stop the program that has it, or choose another", cause)
        {
            IsAddressInUse = true,
        };

    public static NetworkException CannotListen(string place, string reason, Exception? cause = null) =>
        new($"cannot listen on {place}: {reason}", cause);
}
