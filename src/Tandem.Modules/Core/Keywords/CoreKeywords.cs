namespace Tandem.Modules.Core;

/// <summary>The bare words that stand for a part of the message, or for how it travels.</summary>
[Module(ModuleAttribute.Core)]
internal sealed class CoreKeywords(HostNames hosts)
{
    /// <summary>The method of a request, or of the request that a reply answers.</summary>
    [Keyword("method")]
    public static Keyword Method() => new CaselessKeyword(MethodOf);

    /// <summary>The code of a reply; in a request, that of the last reply of its transaction.</summary>
    [Keyword("status")]
    public static Keyword Status() => new CaselessKeyword(StatusOf);

    /// <summary>The Request-URI as it now is.</summary>
    [Keyword("uri")]
    [FromSender]
    public static Keyword Uri() => new UriKeyword(static run => run.Message.IsRequest ? run.Target.Uri : Value.Null);

    /// <summary>The URI in From.</summary>
    [Keyword("from_uri")]
    [FromSender]
    [Reads("From/uri")]
    public static Keyword FromUri() =>
        new UriKeyword(static run => run.Message.TryGetFrom(out NameAddress from) ? run.TextOf(from.Uri) : Value.Null);

    /// <summary>The URI in To.</summary>
    [Keyword("to_uri")]
    [FromSender]
    [Reads("To/uri")]
    public static Keyword ToUri() =>
        new UriKeyword(static run => run.Message.TryGetTo(out NameAddress to) ? run.TextOf(to.Uri) : Value.Null);

    /// <summary>The server's own addresses, names and aliases, to compare a URI or an address with.</summary>
    [Keyword("myself")]
    public static Keyword Myself() => new MyselfKeyword();

    /// <summary>The bytes in the message.</summary>
    [Keyword("msg:len")]
    public static Keyword Length() => new NumberKeyword(static run => run.Message.Length);

    /// <summary>The bytes in the longest message.</summary>
    [Keyword("max_len")]
    public static Keyword MaxLength() => new NumberKeyword(static _ => Message.MaxLength);

    /// <summary>The port that the message came from.</summary>
    [Keyword("src_port")]
    public static Keyword SourcePort() => new NumberKeyword(static run => run.Source.Port);

    /// <summary>The port that the message arrived at.</summary>
    [Keyword("dst_port")]
    [LocalPort]
    public static Keyword LocalPort() => new NumberKeyword(static run => run.Socket.Local.Port);

    /// <summary>In <c>onsend_route</c>, the port that the message leaves from.</summary>
    [Keyword("snd_port")]
    public static Keyword SendingPort() => new NumberKeyword(static run => run.Outgoing.Socket?.Local.Port ?? 0);

    /// <summary>In <c>onsend_route</c>, the port that the message goes to.</summary>
    [Keyword("to_port")]
    public static Keyword DestinationPort() => new NumberKeyword(static run => run.Outgoing.Destination.Port);

    /// <summary>The transport that the message came over: UDP, TCP, TLS, SCTP, WS or WSS.</summary>
    [Keyword("proto")]
    public static Keyword Protocol() => NumberKeyword.OfTransport(static run => run.Socket);

    /// <summary>In <c>onsend_route</c>, the transport that the message leaves over.</summary>
    [Keyword("snd_proto", "to_proto")]
    public static Keyword SendingProtocol() => NumberKeyword.OfTransport(static run => run.Outgoing.Socket);

    /// <summary>The address family that the message came over: INET or INET6.</summary>
    [Keyword("af")]
    public static Keyword Family() => NumberKeyword.OfFamily(static run => run.Socket);

    /// <summary>In <c>onsend_route</c>, the address family that the message leaves over.</summary>
    [Keyword("snd_af", "to_af")]
    public static Keyword SendingFamily() => NumberKeyword.OfFamily(static run => run.Outgoing.Socket);

    /// <summary>The address that the message came from.</summary>
    [Keyword("src_ip")]
    [IdentifiesSender]
    public Keyword SourceAddress() => new AddressKeyword(static run => run.Source.Address, hosts);

    /// <summary>The address that the message arrived at.</summary>
    [Keyword("dst_ip")]
    [IdentifiesSender]
    public Keyword LocalAddress() => new AddressKeyword(static run => run.Socket.Local.Address, hosts);

    /// <summary>In <c>onsend_route</c>, the address that the message leaves from.</summary>
    [Keyword("snd_ip")]
    public Keyword SendingAddress() => new AddressKeyword(static run => run.Outgoing.Socket?.Local.Address, hosts);

    /// <summary>In <c>onsend_route</c>, the address that the message goes to.</summary>
    [Keyword("to_ip")]
    public Keyword DestinationAddress() =>
        new AddressKeyword(static run => run.Outgoing.Socket is null ? null : run.Outgoing.Destination.Address, hosts);

    private static Value MethodOf(Run run)
    {
        if (run.Message.IsRequest)
        {
            return run.TextOf(run.Message.MethodName);
        }

        return run.Message.TryGetCSeq(out CSeq cseq) ? run.TextOf(cseq.MethodName) : Value.Null;
    }

    private static Value StatusOf(Run run)
    {
        if (!run.Message.IsRequest)
        {
            return run.TextOf(run.Message.StatusText);
        }

        return run.Transaction is { Server.Status: > 0 and var status } ? run.Arena.Spell(status) : Value.Null;
    }
}
