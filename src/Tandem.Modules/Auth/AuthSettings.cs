using System.Numerics;
using Tandem.Script.Binding;

namespace Tandem.Modules.Auth;

/// <summary>The parts of a request to which a nonce may be bound.</summary>
[Flags]
internal enum RequestParts
{
    None = 0,
    RequestUri = 1,
    CallId = 2,
    FromTag = 4,
    SourceAddress = 8,
    All = RequestUri | CallId | FromTag | SourceAddress,
}

/// <summary>The name of a hash. An empty one means MD5.</summary>
internal readonly record struct HashName(DigestHash Hash) : IArgument<HashName>
{
    public static Parsed<HashName> Parse(Text text, Scope scope) =>
        (text.IsEmpty ? DigestHash.Md5 : DigestHash.Find(text.Trim().Span)) is { } hash
            ? new HashName(hash)
            : new Refusal(
                $"`{text}` is not an algorithm",
                $"there are {string.Join(", ", DigestHash.All.Select(known => known.Name))}");

    public override string ToString() => Hash.Name;
}

[Module("auth", About = "Challenges requests, and checks their digest credentials against a password from the script.")]
[NoEffect("nid_pool_no")]
internal sealed class AuthSettings
{
    private const int DefaultOrder = 20;
    private const int MaxOrder = 30;

    /// <summary>
    /// What the nonce of a REGISTER is bound to, as a sum: 1 the Request-URI, 2 the Call-ID, 4 the From tag, 8 the
    /// source address.
    /// </summary>
    [Parameter("auth_checks_register")]
    public int RegisterChecks { get; set; }

    /// <summary>The same for other requests without a To tag.</summary>
    [Parameter("auth_checks_no_dlg")]
    public int InitialChecks { get; set; }

    /// <summary>The same for requests with a To tag.</summary>
    [Parameter("auth_checks_in_dlg")]
    public int DialogChecks { get; set; }

    /// <summary>
    /// Lets a nonce be used again only with a higher <c>nc</c>, up to 255. For credentials that have one, this replaces
    /// <c>one_time_nonce</c> and the <c>auth_checks_</c> parameters.
    /// </summary>
    [Parameter("nonce_count")]
    public bool CountsUses { get; set; }

    /// <summary>Lets a nonce be used only once.</summary>
    [Parameter("one_time_nonce")]
    public bool AllowsOneUse { get; set; }

    /// <summary>
    /// How many of the latest nonces <c>nonce_count</c> follows, at a byte each. Older ones are stale.
    /// </summary>
    [Parameter("nc_array_size", Min = 1, Max = 1 << MaxOrder)]
    public int CountedNonces
    {
        get;
        set => field = 1 << BitOperations.Log2((uint)value);
    } = 1 << DefaultOrder;

    /// <summary>How many of the latest nonces <c>one_time_nonce</c> follows, at a bit each.</summary>
    [Parameter("otn_in_flight_no", Min = 1, Max = 1 << MaxOrder)]
    public int OneTimeNonces
    {
        get;
        set => field = 1 << BitOperations.Log2((uint)value);
    } = 1 << DefaultOrder;

    /// <summary>The key that signs nonces, for servers that accept each other's. It is random unless set.</summary>
    [Parameter("secret")]
    public Text Secret { get; set; }

    /// <summary>The seconds for which a nonce is good.</summary>
    [Parameter("nonce_expire")]
    public int Lifetime { get; set; } = 300;

    /// <summary>The seconds by which a nonce may seem to come from the future.</summary>
    [Parameter("nonce_auth_max_drift")]
    public int MaxDrift { get; set; } = 3;

    /// <summary>Sends a challenge without state even if the request has a transaction.</summary>
    [Parameter("force_stateless_reply")]
    public bool RepliesWithoutState { get; set; }

    /// <summary>Is taken off the start of the realm that a challenge or a check is given.</summary>
    [Parameter("realm_prefix")]
    public Text RealmPrefix { get; set; }

    /// <summary>Whether <c>pv_auth_check</c> wants one host in all the URIs whose user it compares.</summary>
    [Parameter("use_domain")]
    public bool UsesDomain { get; set; }

    /// <summary>The hash: <c>MD5</c>, <c>SHA-256</c>, <c>SHA-512</c> or <c>SHA-512-256</c>.</summary>
    [Parameter("algorithm")]
    public HashName Algorithm { get; set; } = new(DigestHash.Md5);

    /// <summary>Adds Authentication-Info to the server's own replies to a request whose password was right.</summary>
    [Parameter("add_authinfo_hdr")]
    public bool AddsInfo { get; set; }

    /// <summary>Sets <c>nc_array_size</c> to this power of 2.</summary>
    [Parameter("nc_array_order", Min = 0, Max = MaxOrder)]
    public void SetCountedOrder(int order) => CountedNonces = 1 << order;

    /// <summary>Sets <c>otn_in_flight_no</c> to this power of 2.</summary>
    [Parameter("otn_in_flight_order", Min = 0, Max = MaxOrder)]
    public void SetOneTimeOrder(int order) => OneTimeNonces = 1 << order;

    /// <summary>
    /// <c>auth</c>, <c>auth-int</c> or nothing. As in Kamailio, it is a challenge's flags that decide what it offers.
    /// </summary>
    [Parameter("qop")]
    public static void CheckQop(string qop)
    {
        // own/auth/qop-parameter.flow
        if (qop.Trim().ToLowerInvariant() is not ("" or "auth" or "auth-int"))
        {
            throw new ConfigException($"`{qop}` is not a quality of protection", "write `auth` or `auth-int`");
        }
    }

    public RequestParts BoundParts(Message request) => RequestParts.All & (RequestParts)(
        request.Method == SipMethod.Register ? RegisterChecks : request.ToTag.IsEmpty ? InitialChecks : DialogChecks);

    public DigestHash HashFor(Run run) => run.State<ChosenHash>().Hash ?? Algorithm.Hash;

    public Text WithoutPrefix(Text realm) =>
        realm.Span.StartsWith(RealmPrefix.Span) ? realm[RealmPrefix.Length..] : realm;
}
