namespace Tandem.Net;

/// <summary>A failure whose message tells the operator what to fix.</summary>
internal sealed class NetworkException(string message, Exception? cause = null) : Exception(message, cause)
{
    public const string Listening = "listen on";
    public const string Connecting = "connect from";

    /// <summary>Whether another socket has the address, so that another port may do.</summary>
    public bool IsAddressInUse { get; init; }

    public static NetworkException InUse(string place, Exception? cause = null, string action = Listening) =>
        new($"cannot {action} {place}: the address is in use; stop the program that has it, or choose another", cause)
        {
            IsAddressInUse = true,
        };

    public static NetworkException CannotListen(string place, string reason, Exception? cause = null) =>
        new($"cannot {Listening} {place}: {reason}", cause);
}
