namespace Tandem.Modules.Pv;

/// <summary>The status of a reply, and where it goes next. In a request all are null.</summary>
[Module("pv")]
internal static class ReplyVariables
{
    /// <summary>The status code of a reply.</summary>
    [Variable("rs")]
    [KnownIn(Routes.Request | Routes.Failure | Routes.Branch, null), KnownIn(Routes.Reply, KnownInAttribute.SomeValue)]
    public static Value Status(Run run) => run.Message.IsRequest ? Value.Null : run.Message.StatusCode;

    /// <summary>The reason phrase of a reply.</summary>
    [Variable("rr")]
    [FromSender]
    public static Value Reason(Run run) => run.ValueOf(run.Message.Reason);

    /// <summary>The address that the second Via names, as a URI.</summary>
    [Variable("rpl(duri)")]
    public static Value Uri(Run run) => Next(run) is { } next
        ? AddressForms.Uri(run.Arena, next.Host, next.Port, next.Transport, namesUdp: true)
        : Value.Null;

    /// <summary>The host that the reply goes to.</summary>
    [Variable("rpl(dhost)")]
    public static Value Host(Run run) => Next(run)?.Host ?? Value.Null;

    /// <summary>The port that the reply goes to.</summary>
    [Variable("rpl(dport)")]
    public static Value Port(Run run) => Next(run)?.Port ?? Value.Null;

    /// <summary>The transport by which the reply goes on.</summary>
    [Variable("rpl(dproto)")]
    public static Value TransportName(Run run) =>
        Next(run) is { } next ? AddressForms.Name(run.Arena, next.Transport) : Value.Null;

    /// <summary>The number of the transport by which the reply goes on.</summary>
    [Variable("rpl(dprotoid)")]
    public static Value TransportId(Run run) => Next(run) is { } next ? (int)next.Transport : Value.Null;

    /// <summary>The number of Via values in a reply.</summary>
    [Variable("rpl(cntvia)")]
    public static Value ViaCount(Run run) =>
        run.Message.IsRequest ? Value.Null : new HeaderItems(run.Message, HeaderKind.Via, splitsLists: true).Count();

    private static SocketAddress? Next(Run run)
    {
        if (run.Message.IsRequest || StatelessProxy.NextVia(run) is not { } next)
        {
            return null;
        }

        return next.Port == 0 ? next with { Port = next.Transport.DefaultPort() } : next;
    }
}
