namespace Tandem.Script.Preprocessing;

/// <summary>The words that the language itself gives a meaning.</summary>
internal static class Keywords
{
    /// <summary>1 or 0 for <c>yes</c>, <c>off</c> and their like.</summary>
    public static int? Boolean(string word) => word switch
    {
        "yes" or "true" or "on" or "enable" => 1,
        "no" or "false" or "off" or "disable" => 0,
        _ => null,
    };

    public static bool StartsStatement(string word) =>
        word is "if" or "else" or "while" or "switch" or "case" or "default" or "break" or "return" or "exit" or "drop";

    public static bool IsOperator(string word) =>
        word is "and" or "or" or "not" or "mod" or "eq" or "ne" or "ieq" or "ine" or "defined";

    /// <summary>
    /// As in Kamailio, <c>#!define TLS</c> serves <c>#!ifdef</c> and leaves <c>proto == TLS</c> alone.
    /// </summary>
    public static bool IsReserved(string word) =>
        Boolean(word) is not null
        || StartsStatement(word)
        || IsOperator(word)
        || word is "route" or "myself" or "method" or "uri" or "from_uri" or "to_uri" or "status" or "proto" or "af"
            or "src_ip" or "src_port" or "dst_ip" or "dst_port" or "to_ip" or "to_port"
            or "snd_ip" or "snd_port" or "snd_proto" or "snd_af" or "advertise"
            or "udp" or "UDP" or "tcp" or "TCP" or "tls" or "TLS" or "sctp" or "SCTP" or "ws" or "WS" or "wss" or "WSS"
            or "inet" or "INET" or "inet6" or "INET6" or "IPv4" or "IPv6";
}
