using System.Globalization;

namespace Tandem.Modules.SipUtils;

/// <summary>Asks what kind of message this is, and where it has been.</summary>
[Module("siputils")]
internal static class MessageTests
{
    /// <summary>True if To has a tag, as it does inside a dialog.</summary>
    [Function("has_totag")]
    public static bool HasToTag(Run run) => !run.Message.ToTag.IsEmpty;

    /// <summary>True for a request.</summary>
    [Function("is_request")]
    [KnownIn(Routes.Request | Routes.Failure | Routes.Branch, true), KnownIn(Routes.Reply, false)]
    public static bool IsRequest(Run run) => run.Message.IsRequest;

    /// <summary>True for a reply.</summary>
    [Function("is_reply")]
    [KnownIn(Routes.Request | Routes.Failure | Routes.Branch, false), KnownIn(Routes.Reply, true)]
    public static bool IsReply(Run run) => !run.Message.IsRequest;

    /// <summary>True if the version in the first line is one of SIP.</summary>
    [Function("is_sip")]
    public static bool IsSip(Run run) => AsciiText.StartsWithIgnoreCase(run.Message[run.Message.Version], "SIP/"u8);

    /// <summary>True if the version in the first line is one of HTTP.</summary>
    [Function("is_http")]
    public static bool IsHttp(Run run) => AsciiText.StartsWithIgnoreCase(run.Message[run.Message.Version], "HTTP/"u8);

    /// <summary>True if every line before the body is a header: a name, a colon and a value.</summary>
    [Function("sip_parse_headers")]
    public static bool HasOnlyHeaders(Run run)
    {
        foreach (ref readonly Header header in run.Message.Headers)
        {
            if (header.Name.IsEmpty)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>True if a Supported header lists the option.</summary>
    [Function("is_supported")]
    public static bool IsSupported(Run run, Text option)
    {
        foreach (HeaderValue listed in run.Message.Values(HeaderKind.Supported))
        {
            if (AsciiText.EqualsIgnoreCase(run.Message[listed.Value], option.Span))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// True for a request with one Via, and for a reply whose top Record-Route is the proxy's. In mode 0 that entry
    /// must hold an IP address, and the reply must come from another.
    /// </summary>
    [Function("is_first_hop")]
    public static bool IsFirstHop(Run run, int mode = 0)
    {
        Message message = run.Message;
        if (message.IsRequest)
        {
            return !message.TopVia.Next.IsPresent
                && message.IndexOf(HeaderKind.Via, message.IndexOf(HeaderKind.Via)) < 0;
        }

        HeaderValues entries = message.Values(HeaderKind.RecordRoute);
        if (!entries.MoveNext())
        {
            return true;
        }

        return NameAddress.TryParse(message.Bytes, entries.Current.Value, out NameAddress top)
            && SipUri.TryParse(message.Bytes, top.Uri, out SipUri uri)
            && run.Program.Sockets.IsMyself(message.Bytes, uri)
            && (mode != 0 || CameFromElsewhere(run, uri));
    }

    /// <summary>1 if Date is at most that many seconds old, -4 if older, -1 if missing or malformed.</summary>
    [Function("hdr_date_check")]
    public static int IsRecent(Run run, int seconds)
    {
        string stated = run.TextOf(run.Message.ValueOf(HeaderKind.Date)).ToString();
        if (!DateTimeOffset.TryParseExact(stated, "R", CultureInfo.InvariantCulture, default, out DateTimeOffset date))
        {
            return -1;
        }

        return run.Time.ToUnixTimeSeconds() - date.ToUnixTimeSeconds() <= seconds ? 1 : -4;
    }

    /// <summary>True if the request's credentials were verified, and are that user's.</summary>
    [Function("is_user", Routes.Request)]
    public static bool IsUser(Run run, Text user) => Authentication.AccountOf(run)?.User == user;

    private static bool CameFromElsewhere(Run run, in SipUri own) =>
        IpAddress.TryParse(run.Message[own.Host], out IpAddress address)
        && (address != run.Source.Address || (own.Port == 0 ? 5060 : own.Port) != run.Source.Port);
}
