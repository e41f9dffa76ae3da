namespace Tandem.Proxy;

/// <summary>The tags by which modules find their edits again, listed here so that no two are the same.</summary>
internal static class EditTags
{
    public const int MaxForwards = 101;
    public const int RecordRoute = 102;

    /// <summary>Parameters that wait for a Record-Route.</summary>
    public const int RecordRouteParameters = 103;
    public const int ChargingVector = 104;

    /// <summary>A header that <c>include_hf_value</c> added for want of one to join.</summary>
    public const int IncludedValue = 111;
    public const int StatusReason = 112;
    public const int RemovedBody = 113;

    /// <summary>The answer of <c>uac_auth</c>.</summary>
    public const int Authorization = 121;

    /// <summary>Each is the first of four: the URI, its user, its host, and the display name.</summary>
    public const int FromParts = 201;
    public const int ToParts = 205;

    /// <summary>What <c>set_body()</c> does to the headers that describe the body.</summary>
    public const int BodyHeaders = 401;

    /// <summary>What leaves a multipart body with only its parts and a closing delimiter.</summary>
    public const int MultipartFrame = 402;

    /// <summary>The line end for a last header that the script left without one.</summary>
    public const int MissingLineEnd = 403;

    /// <summary>What <c>pv_headers</c> has applied: whole lines, From and To.</summary>
    public const int CollectedLines = 301;
    public const int CollectedFrom = 302;
    public const int CollectedTo = 303;

    /// <summary>See <see cref="RewrittenContact"/>.</summary>
    public const int ContactUri = 601;

    /// <summary>
    /// What <c>add_contact_alias</c> added, and the brackets that a bare Contact needs for a parameter.
    /// </summary>
    public const int ContactAlias = 602;
    public const int ContactBrackets = 603;

    /// <summary>What <c>fix_nated_sdp</c> changed, and what a media relay did.</summary>
    public const int FixedSdp = 604;
    public const int RelayedSdp = 605;
}
