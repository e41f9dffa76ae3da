using System.Text.RegularExpressions;
using Tandem.Sip;

namespace Tandem.Testing.Replay;

/// <summary>Tells what Kamailio has made by its form, as its traffic shows it.</summary>
internal static partial class KamailioMarks
{
    /// <summary>Whether Kamailio sent it. A reply that it passed on cannot be told.</summary>
    public static bool IsItsOwn(WireMessage message) => message.IsRequest
        ? Branch().IsMatch(message.Branch)
        : message.Code == 100 && message.ValuesOf(HeaderKind.Server).Exists(Signature().IsMatch);

    /// <summary>Whether a reply was made by a Kamailio, which may be one further on.</summary>
    public static bool IsLocalReply(WireMessage reply) =>
        Tag().IsMatch(reply.ToTag) || reply.ValuesOf(HeaderKind.Server).Exists(Signature().IsMatch);

    [GeneratedRegex(@"^z9hG4bK[0-9a-f]{1,4}\.[0-9a-f]{32}\.[0-9a-f]{1,2}$")]
    private static partial Regex Branch();

    [GeneratedRegex(@"^[0-9a-f]{32}[.-][0-9a-f]{4,8}$")]
    private static partial Regex Tag();

    [GeneratedRegex(@"^(kamailio|tandem)\b", RegexOptions.IgnoreCase)]
    private static partial Regex Signature();
}
