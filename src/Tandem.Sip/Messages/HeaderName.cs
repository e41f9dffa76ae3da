using System.Text;

namespace Tandem.Sip;

/// <summary>The one place that decides what a header's name is: case, compact forms, space before the colon.</summary>
internal static class HeaderName
{
    public const int KindCount = (int)HeaderKind.WwwAuthenticate + 1;

    private const int SlotMask = 511;

    private static readonly byte[][] Names = BuildNames();

    // An open-addressed table of the long names; Other marks a free slot.
    private static readonly HeaderKind[] Slots = BuildSlots();

    /// <summary>The kind of a name, which may have space around it and a colon after it.</summary>
    public static HeaderKind Classify(ReadOnlySpan<byte> name) => ClassifyBare(Bare(name));

    /// <summary>True if both name one header, as <c>f</c> and <c>FROM :</c> do.</summary>
    public static bool Same(ReadOnlySpan<byte> left, ReadOnlySpan<byte> right)
    {
        left = Bare(left);
        right = Bare(right);
        HeaderKind kind = ClassifyBare(left);
        return kind == HeaderKind.Other ? AsciiText.EqualsIgnoreCase(left, right) : kind == ClassifyBare(right);
    }

    /// <summary>The name without the space and the colon that a script or a message may put around it.</summary>
    public static ReadOnlySpan<byte> Bare(ReadOnlySpan<byte> name)
    {
        name = AsciiText.Trim(name);
        return name.EndsWith((byte)':') ? AsciiText.Trim(name[..^1]) : name;
    }

    /// <summary>The long name as its RFC spells it. Empty for <see cref="HeaderKind.Other"/>.</summary>
    public static ReadOnlySpan<byte> Of(HeaderKind kind) => Names[(int)kind];

    /// <summary><see cref="Classify"/> for a name that is known to be <see cref="Bare"/>.</summary>
    public static HeaderKind ClassifyBare(ReadOnlySpan<byte> name)
    {
        if (name.Length <= 1)
        {
            return name.IsEmpty ? HeaderKind.Other : ClassifyCompact((char)AsciiText.ToLower(name[0]));
        }

        for (int slot = Hash(name); ; slot = (slot + 1) & SlotMask)
        {
            HeaderKind kind = Slots[slot];
            ReadOnlySpan<byte> known = Names[(int)kind];
            if (kind == HeaderKind.Other || name.SequenceEqual(known) || Ascii.EqualsIgnoreCase(name, known))
            {
                return kind;
            }
        }
    }

    private static int Hash(ReadOnlySpan<byte> name) =>
        (((name[0] & 31) * 97) + ((name[^1] & 31) * 13) + (name.Length * 29)) & SlotMask;

    private static byte[][] BuildNames() =>
        [.. Enum.GetValues<HeaderKind>().Select(kind => Encoding.ASCII.GetBytes(Spelling(kind)))];

    private static HeaderKind[] BuildSlots()
    {
        var slots = new HeaderKind[SlotMask + 1];
        for (int kind = 1; kind < KindCount; kind++)
        {
            int slot = Hash(Names[kind]);
            while (slots[slot] != HeaderKind.Other)
            {
                slot = (slot + 1) & SlotMask;
            }

            slots[slot] = (HeaderKind)kind;
        }

        return slots;
    }

    private static HeaderKind ClassifyCompact(char letter) => letter switch
    {
        'a' => HeaderKind.AcceptContact,
        'b' => HeaderKind.ReferredBy,
        'c' => HeaderKind.ContentType,
        'd' => HeaderKind.RequestDisposition,
        'e' => HeaderKind.ContentEncoding,
        'f' => HeaderKind.From,
        'i' => HeaderKind.CallId,
        'j' => HeaderKind.RejectContact,
        'k' => HeaderKind.Supported,
        'l' => HeaderKind.ContentLength,
        'm' => HeaderKind.Contact,
        'n' => HeaderKind.IdentityInfo,
        'o' => HeaderKind.Event,
        'r' => HeaderKind.ReferTo,
        's' => HeaderKind.Subject,
        't' => HeaderKind.To,
        'u' => HeaderKind.AllowEvents,
        'v' => HeaderKind.Via,
        'x' => HeaderKind.SessionExpires,
        'y' => HeaderKind.Identity,
        _ => HeaderKind.Other,
    };

    private static string Spelling(HeaderKind kind) => kind switch
    {
        HeaderKind.Via => "Via",
        HeaderKind.From => "From",
        HeaderKind.To => "To",
        HeaderKind.CallId => "Call-ID",
        HeaderKind.CSeq => "CSeq",
        HeaderKind.Contact => "Contact",
        HeaderKind.MaxForwards => "Max-Forwards",
        HeaderKind.Route => "Route",
        HeaderKind.RecordRoute => "Record-Route",
        HeaderKind.ContentType => "Content-Type",
        HeaderKind.ContentLength => "Content-Length",
        HeaderKind.Accept => "Accept",
        HeaderKind.AcceptContact => "Accept-Contact",
        HeaderKind.AcceptEncoding => "Accept-Encoding",
        HeaderKind.AcceptLanguage => "Accept-Language",
        HeaderKind.AlertInfo => "Alert-Info",
        HeaderKind.Allow => "Allow",
        HeaderKind.AllowEvents => "Allow-Events",
        HeaderKind.AuthenticationInfo => "Authentication-Info",
        HeaderKind.Authorization => "Authorization",
        HeaderKind.CallInfo => "Call-Info",
        HeaderKind.ContentDisposition => "Content-Disposition",
        HeaderKind.ContentEncoding => "Content-Encoding",
        HeaderKind.ContentLanguage => "Content-Language",
        HeaderKind.Date => "Date",
        HeaderKind.Diversion => "Diversion",
        HeaderKind.ErrorInfo => "Error-Info",
        HeaderKind.Event => "Event",
        HeaderKind.Expires => "Expires",
        HeaderKind.FlowTimer => "Flow-Timer",
        HeaderKind.Geolocation => "Geolocation",
        HeaderKind.HistoryInfo => "History-Info",
        HeaderKind.Identity => "Identity",
        HeaderKind.IdentityInfo => "Identity-Info",
        HeaderKind.InReplyTo => "In-Reply-To",
        HeaderKind.MimeVersion => "MIME-Version",
        HeaderKind.MinExpires => "Min-Expires",
        HeaderKind.MinSe => "Min-SE",
        HeaderKind.Organization => "Organization",
        HeaderKind.PAccessNetworkInfo => "P-Access-Network-Info",
        HeaderKind.PAssertedIdentity => "P-Asserted-Identity",
        HeaderKind.PAssociatedUri => "P-Associated-URI",
        HeaderKind.PCalledPartyId => "P-Called-Party-ID",
        HeaderKind.PChargingVector => "P-Charging-Vector",
        HeaderKind.PPreferredIdentity => "P-Preferred-Identity",
        HeaderKind.Path => "Path",
        HeaderKind.Priority => "Priority",
        HeaderKind.Privacy => "Privacy",
        HeaderKind.ProxyAuthenticate => "Proxy-Authenticate",
        HeaderKind.ProxyAuthorization => "Proxy-Authorization",
        HeaderKind.ProxyRequire => "Proxy-Require",
        HeaderKind.RAck => "RAck",
        HeaderKind.Reason => "Reason",
        HeaderKind.ReferTo => "Refer-To",
        HeaderKind.ReferredBy => "Referred-By",
        HeaderKind.RejectContact => "Reject-Contact",
        HeaderKind.RemotePartyId => "Remote-Party-ID",
        HeaderKind.Replaces => "Replaces",
        HeaderKind.ReplyTo => "Reply-To",
        HeaderKind.RequestDisposition => "Request-Disposition",
        HeaderKind.Require => "Require",
        HeaderKind.RetryAfter => "Retry-After",
        HeaderKind.RSeq => "RSeq",
        HeaderKind.Server => "Server",
        HeaderKind.ServiceRoute => "Service-Route",
        HeaderKind.SessionExpires => "Session-Expires",
        HeaderKind.SipETag => "SIP-ETag",
        HeaderKind.SipIfMatch => "SIP-If-Match",
        HeaderKind.Subject => "Subject",
        HeaderKind.SubscriptionState => "Subscription-State",
        HeaderKind.Supported => "Supported",
        HeaderKind.Timestamp => "Timestamp",
        HeaderKind.Unsupported => "Unsupported",
        HeaderKind.UserAgent => "User-Agent",
        HeaderKind.Warning => "Warning",
        HeaderKind.WwwAuthenticate => "WWW-Authenticate",
        _ => "",
    };
}
