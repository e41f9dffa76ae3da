namespace Tandem.Net;

/// <summary>A failure whose message tells the operator what to fix.</summary>
internal sealed class NetworkException(string message, Exception? cause = null) : Exception(message, cause)
{
    public static NetworkException InUse(string place, Exception? cause = null) =>
        CannotListen(place, "the address is in use; stop the program that has it, or choose another", cause);

    public static NetworkException CannotListen(string place, string reason, Exception? cause = null) =>
        new($"cannot listen on {place}: {reason}", cause);
}
