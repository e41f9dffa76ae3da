namespace Tandem.Modules.Core;

/// <summary>The core parameters of which only the values that ask for what Tandem does are taken.</summary>
[Module(ModuleAttribute.Core)]
[Refused(
    MemberKind.Parameter,
    "every destination is tried, whether or not it failed before",
    "use_dst_blocklist",
    Unless = "0")]
[Refused(MemberKind.Parameter, "it is now `use_dst_blocklist`", "use_dst_blacklist")]
[Refused(MemberKind.Parameter, "IPv6 addresses are written in their short form", "ipv6_hex_style", Unless = "c")]
[Refused(MemberKind.Parameter, "the names of statistics are fixed", "stats_name_separator", Unless = "_")]
[Refused(MemberKind.Parameter, "call msg_apply_changes() before the relay", "msg_apply_changes_mode", Unless = "0")]
[Refused(MemberKind.Parameter, "a datagram cannot start with a PROXY header", "udp_accept_proxy", Unless = "0")]
internal static class FixedBehavior
{
    /// <summary>Further characters for the host of a URI. Only <c>_</c> is taken, which is always allowed.</summary>
    [Parameter("uri_host_extra_chars")]
    public static void AllowInHosts(string characters)
    {
        if (characters.Any(character => !char.IsAsciiLetterOrDigit(character) && character is not ('_' or '-' or '.')))
        {
            throw new ConfigException(
                $"uri_host_extra_chars cannot be `{characters}`", "a host holds letters, digits, `-`, `.` and `_`");
        }
    }

    /// <summary>Further characters for a header's name. Every printable one is always allowed.</summary>
    [Parameter("hdr_name_extra_chars")]
    public static void AllowInHeaderNames(string characters)
    {
        if (characters.Any(character => character is <= ' ' or ':'))
        {
            throw new ConfigException("hdr_name_extra_chars cannot hold a space, a control character or `:`");
        }
    }
}
