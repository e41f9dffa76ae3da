namespace Tandem.Modules.PipeLimit;

/// <summary>Where stored pipes are, how long an interval is, and what a dropped request is told.</summary>
[Module("pipelimit")]
[NoEffect("hash_size", "timer_mode")]
internal sealed class PipeSettings
{
    /// <summary>The database of the pipes that exist from the start; empty for none.</summary>
    [Parameter("db_url")]
    public string Url { get; set; } = "";

    /// <summary>The table of those pipes.</summary>
    [Parameter("plp_table_name")]
    public string Table { get; set; } = "pl_pipes";

    /// <summary>The column of a pipe's name.</summary>
    [Parameter("plp_pipeid_column")]
    public string NameColumn { get; set; } = "pipeid";

    /// <summary>The column of a pipe's limit.</summary>
    [Parameter("plp_limit_column")]
    public string LimitColumn { get; set; } = "plimit";

    /// <summary>The column of a pipe's algorithm.</summary>
    [Parameter("plp_algorithm_column")]
    public string AlgorithmColumn { get; set; } = "algorithm";

    /// <summary>The seconds of an interval. A limit counts requests in one interval.</summary>
    [Parameter("timer_interval", Min = 1, Max = int.MaxValue)]
    public int IntervalSeconds { get; set; } = 10;

    /// <summary>Whether the load of processors and sockets is read, for <c>FEEDBACK</c> and <c>NETWORK</c>.</summary>
    [Parameter("load_fetch")]
    public bool FetchesLoad { get; set; } = true;

    /// <summary>The code with which <c>pl_drop</c> answers.</summary>
    [Parameter("reply_code", Min = 100, Max = 699, Runtime = true)]
    public int ReplyCode { get; set; } = 503;

    /// <summary>The phrase with which <c>pl_drop</c> answers.</summary>
    [Parameter("reply_reason", Runtime = true)]
    public Text ReplyReason { get; set; } = Text.From("Server Unavailable");

    /// <summary>
    /// A pipe that the script made goes when it has been unused for more intervals than this; 0 for never.
    /// </summary>
    [Parameter("clean_unused", Min = 0, Max = int.MaxValue, Runtime = true)]
    public int UnusedIntervals { get; set; }
}
