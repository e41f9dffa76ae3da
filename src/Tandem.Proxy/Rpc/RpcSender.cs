namespace Tandem.Proxy.Rpc;

/// <summary>Decides who may send a management command to a SIP port.</summary>
internal static class RpcSender
{
    /// <summary>Whether the sender needs no token: it is local, or the script or TLS has authenticated it.</summary>
    public static bool IsTrusted(Run run) =>
        IsLocal(run) || run.Has(MessageMarks.Authenticated) || run.Connection?.Link.Tls?.Trust == PeerTrust.Verified;

    // A web page can make a browser post to loopback, and the browser then names it in Origin. A SIP proxy on this
    // host passes on anybody's request, which then has a second Via.
    private static bool IsLocal(Run run) =>
        run.Source.Address.IsLoopback
        && run.Message.IndexOf("Origin"u8) < 0
        && (run.Message.IsHttp || !HasSecondVia(run.Message));

    private static bool HasSecondVia(Message message)
    {
        HeaderValues vias = message.Values(HeaderKind.Via);
        return vias.MoveNext() && vias.MoveNext();
    }
}
