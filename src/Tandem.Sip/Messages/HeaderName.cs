using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Text;

namespace Tandem.Sip;

/// <summary>The one place that decides what a header's name is: case, compact forms, space before the colon.</summary>
internal static class HeaderName
{
    public const int KindCount = (int)HeaderKind.WwwAuthenticate + 1;

    /// <summary>Every known name is shorter.</summary>
    public const int WindowLength = 32;

    private const int SlotMask = 511;

    private static readonly byte[][] Names = BuildNames();

    // The same in lower case, side by side, and filled up with zeros.
    private static readonly Vector256<byte>[] Windows = [.. Enum.GetValues<HeaderKind>().Select(WindowOf)];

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
        if (name.Length is 0 or >= WindowLength)
        {
            return HeaderKind.Other;
        }

        Span<byte> window = stackalloc byte[WindowLength];
        name.CopyTo(window);
        return ClassifyBare(name, Vector256.Create<byte>(window));
    }

    /// <summary>The same for a name that is not empty, and is shorter than a window that begins with it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static HeaderKind ClassifyBare(ReadOnlySpan<byte> name, Vector256<byte> window)
    {
        if (name.Length == 1)
        {
            return ClassifyCompact((char)AsciiText.ToLower(name[0]));
        }

        var isCapital = Vector256.LessThan(window - Vector256.Create((byte)'A'), Vector256.Create((byte)26));
        Vector256<byte> lowered = window | (isCapital & Vector256.Create((byte)0x20));
        for (int slot = Hash(name); ; slot = (slot + 1) & SlotMask)
        {
            HeaderKind kind = Slots[slot];
            Vector256<byte> known = Windows[(int)kind];
            uint letters = ~Vector256.Equals(known, Vector256<byte>.Zero).ExtractMostSignificantBits();
            uint same = Vector256.Equals(known, lowered).ExtractMostSignificantBits();
            if (kind == HeaderKind.Other || (letters == (1u << name.Length) - 1 && (same & letters) == letters))
            {
                return kind;
            }
        }
    }

    private static Vector256<byte> WindowOf(HeaderKind kind) =>
        Vector256.Create(Encoding.ASCII.GetBytes(Spelling(kind).ToLowerInvariant().PadRight(WindowLength, '\0')));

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
