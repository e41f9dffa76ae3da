using Tandem.Modules.Dialogs;

namespace Tandem.Modules.NatTraversal;

/// <summary>The outside of a client's NAT binding.</summary>
internal readonly record struct NatEndpoint(Transport Transport, Endpoint Address)
{
    public static NatEndpoint OfSource(Run run) => new(run.Socket.Transport, run.Source);

    /// <summary>Reads what <see cref="ToString"/> writes.</summary>
    public static NatEndpoint? Parse(ReadOnlySpan<byte> text)
    {
        if (!SipUri.TryParse(text, out SipUri uri) || !IpAddress.TryParse(uri.Host.Of(text), out IpAddress host))
        {
            return null;
        }

        Transport transport = uri.Transport == Transport.None ? Transport.Udp : uri.Transport;
        int port = uri.Port == 0 ? transport.DefaultPort() : uri.Port;
        return new NatEndpoint(transport, new Endpoint(host, (ushort)port));
    }

    // A URI has one name for both kinds of WebSocket.
    public Transport Transport { get; } = Transport == Transport.Wss ? Transport.Ws : Transport;

    public override string ToString() => Transport == Transport.Udp
        ? $"sip:{Address}"
        : $"sip:{Address};transport={new Text(Transport.LowerName().ToArray())}";
}

/// <summary>Why an endpoint is kept open, and how. Times are Unix seconds.</summary>
/// <param name="Socket">As <c>udp:address:port</c>, since a socket's object belongs to one program.</param>
/// <param name="Contact">The URI that the requests name; empty for the endpoint's own.</param>
internal readonly record struct Visibility(Text Socket, Text Contact)
{
    public long RegisteredUntil { get; init; }

    public long SubscribedUntil { get; init; }

    /// <summary>Some may have ended.</summary>
    public CallShare[] Calls
    {
        get => field ?? [];
        init;
    }

    public bool IsInCall => Array.Exists(Calls, call => call.IsLive);

    public bool IsNeeded(long now) => RegisteredUntil > now || SubscribedUntil > now || IsInCall;
}

/// <summary>An endpoint's part in a call.</summary>
internal sealed class CallShare(Dialog dialog)
{
    /// <summary>The call was offered to the endpoint, and another has answered it.</summary>
    public bool IsLost { get; set; }

    public bool IsLive => !IsLost && dialog.State != DialogState.Deleted;
}
