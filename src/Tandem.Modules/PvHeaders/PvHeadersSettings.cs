namespace Tandem.Modules.PvHeaders;

/// <summary>The parameters of <c>pv_headers</c>.</summary>
[Module("pv_headers", About = "Holds a message's headers in a list that the script edits, and then writes back.")]
[NoEffect("header_value_size")]
internal sealed class PvHeadersSettings
{
    /// <summary>The <c>$xavi</c> whose fields are the headers of the request.</summary>
    [Parameter("xavi_name")]
    public string XaviName { get; set; } = "headers";

    /// <summary>The earlier spelling of <c>xavi_name</c>, which makes the headers an <c>$xavp</c> too.</summary>
    [Parameter("xavp_name")]
    public string? XavpName { get; set; }

    /// <summary>The branch flag that marks a request as collected, and the message flag that marks a reply.</summary>
    [Parameter("header_collect_flag", Min = 0, Max = 63)]
    public int CollectFlag { get; set; } = 27;

    /// <summary>The branch flag that marks a request as applied, and the message flag that marks a reply.</summary>
    [Parameter("header_apply_flag", Min = 0, Max = 63)]
    public int ApplyFlag { get; set; } = 28;

    /// <summary>The headers, between commas, that can be read but are never written back.</summary>
    [Parameter("skip_headers")]
    public HeaderNames Skipped { get; set; } = new("Record-Route,Via,Route,Content-Length,Max-Forwards,CSeq");

    /// <summary>The headers, between commas, in which each item of a list becomes a header of its own.</summary>
    [Parameter("split_headers")]
    public HeaderNames Split { get; set; } = new("");

    /// <summary>
    /// Whether headers are collected when a message arrives, and applied when <c>tm</c> passes it on. Unless it is
    /// set, it is on, but off for a script that calls <c>pv_collect_headers</c>.
    /// </summary>
    [Parameter("auto_msg")]
    public bool? IsAutomatic { get; set; }

    public string Name => XavpName ?? XaviName;
}
