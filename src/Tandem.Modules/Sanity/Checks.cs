namespace Tandem.Modules.Sanity;

/// <summary>The bits of <c>default_checks</c>. 8 and 16 check nothing, as in Kamailio.</summary>
[Flags]
internal enum Checks
{
    None = 0,
    Version = 1,
    Scheme = 2,
    RequiredHeaders = 4,
    CSeqMethod = 32,
    CSeqNumber = 64,
    ContentLength = 128,
    Expires = 256,
    ProxyRequire = 512,
    Uris = 1024,
    DigestOnly = 2048,
    SingleTags = 4096,
    Authorization = 8192,
    TopVia = 16384,

    OfRequests = Version | Scheme | CSeqMethod | ProxyRequire,
}

/// <summary>The bits of <c>uri_checks</c>.</summary>
[Flags]
internal enum CheckedUris
{
    None = 0,
    Request = 1,
    From = 2,
    To = 4,
    Contact = 8,
}
