namespace Tandem.Data.Http;

/// <summary>Why a request failed, by the numbers of libcurl that scripts test for.</summary>
internal enum CurlCode
{
    Ok = 0,
    UnsupportedProtocol = 1,
    MalformedUrl = 3,
    UnknownProxy = 5,
    UnknownHost = 6,
    CannotConnect = 7,
    WeirdReply = 8,
    Http2 = 16,
    PartialBody = 18,
    TimedOut = 28,
    TlsHandshake = 35,
    CannotBind = 45,
    TooManyRedirects = 47,
    EmptyReply = 52,
    ReceiveFailed = 56,
    BadClientCertificate = 58,
    BadCiphers = 59,
    UntrustedServer = 60,
    TooLarge = 63,
    BadAuthorities = 77,
    TooManyRequests = 89,
}

internal static class CurlCodes
{
    /// <summary>The name that curl gives a code, which scripts and log filters compare with.</summary>
    public static string Describe(long code) => code >= 100 ? "HTTP result code" : (CurlCode)Math.Max(code, -1) switch
    {
        CurlCode.Ok => "No error",
        CurlCode.UnsupportedProtocol => "Unsupported protocol",
        CurlCode.MalformedUrl => "URL using bad/illegal format or missing URL",
        CurlCode.UnknownProxy => "Could not resolve proxy name",
        CurlCode.UnknownHost => "Could not resolve hostname",
        CurlCode.CannotConnect => "Could not connect to server",
        CurlCode.WeirdReply => "Weird server reply",
        CurlCode.Http2 => "Error in the HTTP2 framing layer",
        CurlCode.PartialBody => "Transferred a partial file",
        CurlCode.TimedOut => "Timeout was reached",
        CurlCode.TlsHandshake => "SSL connect error",
        CurlCode.CannotBind => "Failed binding local connection end",
        CurlCode.TooManyRedirects => "Number of redirects hit maximum amount",
        CurlCode.EmptyReply => "Server returned nothing (no headers, no data)",
        CurlCode.ReceiveFailed => "Failure when receiving data from the peer",
        CurlCode.BadClientCertificate => "Problem with the local SSL certificate",
        CurlCode.BadCiphers => "Could not use specified SSL cipher",
        CurlCode.UntrustedServer => "SSL peer certificate or SSH remote key was not OK",
        CurlCode.TooLarge => "Maximum file size exceeded",
        CurlCode.BadAuthorities => "Problem with the SSL CA cert (path? access rights?)",
        CurlCode.TooManyRequests => "The max connection limit is reached",
        _ => "Unknown error",
    };
}

/// <summary>Carries a code out of the HTTP library's callbacks.</summary>
internal sealed class CurlException(CurlCode code, string message) : IOException(message)
{
    public CurlCode Code => code;
}
