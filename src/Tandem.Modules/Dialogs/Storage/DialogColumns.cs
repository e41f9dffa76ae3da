namespace Tandem.Modules.Dialogs;

/// <summary>The names of the two tables and their columns.</summary>
[Module("dialog")]
internal sealed class DialogColumns
{
    /// <summary>The table of dialogs.</summary>
    [Parameter("table_name")]
    public string Table { get; set; } = "dialog";

    /// <summary>The column of <c>h_entry</c>.</summary>
    [Parameter("h_entry_column")]
    public string Entry { get; set; } = "hash_entry";

    /// <summary>The column of <c>h_id</c>.</summary>
    [Parameter("h_id_column")]
    public string Number { get; set; } = "hash_id";

    /// <summary>The column of the Call-ID.</summary>
    [Parameter("call_id_column")]
    public string CallId { get; set; } = "callid";

    /// <summary>The column of the caller's URI.</summary>
    [Parameter("from_uri_column")]
    public string CallerUri { get; set; } = "from_uri";

    /// <summary>The column of the caller's tag.</summary>
    [Parameter("from_tag_column")]
    public string CallerTag { get; set; } = "from_tag";

    /// <summary>The column of the caller's CSeq.</summary>
    [Parameter("from_cseq_column")]
    public string CallerCSeq { get; set; } = "caller_cseq";

    /// <summary>The column of the route to the caller.</summary>
    [Parameter("from_route_column")]
    public string CallerRouteSet { get; set; } = "caller_route_set";

    /// <summary>The column of the caller's Contact.</summary>
    [Parameter("from_contact_column")]
    public string CallerContact { get; set; } = "caller_contact";

    /// <summary>The column of the socket that faces the caller.</summary>
    [Parameter("from_sock_column")]
    public string CallerSocket { get; set; } = "caller_sock";

    /// <summary>The column of the callee's URI.</summary>
    [Parameter("to_uri_column")]
    public string CalleeUri { get; set; } = "to_uri";

    /// <summary>The column of the callee's tag.</summary>
    [Parameter("to_tag_column")]
    public string CalleeTag { get; set; } = "to_tag";

    /// <summary>The column of the callee's CSeq.</summary>
    [Parameter("to_cseq_column")]
    public string CalleeCSeq { get; set; } = "callee_cseq";

    /// <summary>The column of the route to the callee.</summary>
    [Parameter("to_route_column")]
    public string CalleeRouteSet { get; set; } = "callee_route_set";

    /// <summary>The column of the callee's Contact.</summary>
    [Parameter("to_contact_column")]
    public string CalleeContact { get; set; } = "callee_contact";

    /// <summary>The column of the socket that faces the callee.</summary>
    [Parameter("to_sock_column")]
    public string CalleeSocket { get; set; } = "callee_sock";

    /// <summary>The column of the state.</summary>
    [Parameter("state_column")]
    public string State { get; set; } = "state";

    /// <summary>The column of the time of the answer.</summary>
    [Parameter("start_time_column")]
    public string StartTime { get; set; } = "start_time";

    /// <summary>The column of the time at which the call's time is up.</summary>
    [Parameter("timeout_column")]
    public string Timeout { get; set; } = "timeout";

    /// <summary>The column of the script's flags.</summary>
    [Parameter("sflags_column")]
    public string Flags { get; set; } = "sflags";

    /// <summary>The column of the time-out route.</summary>
    [Parameter("toroute_name_column")]
    public string TimeoutRoute { get; set; } = "toroute_name";

    /// <summary>The table of variables.</summary>
    [Parameter("vars_table_name")]
    public string VariableTable { get; set; } = "dialog_vars";

    /// <summary>Its column of <c>h_entry</c>.</summary>
    [Parameter("vars_h_entry_column")]
    public string VariableEntry { get; set; } = "hash_entry";

    /// <summary>Its column of <c>h_id</c>.</summary>
    [Parameter("vars_h_id_column")]
    public string VariableNumber { get; set; } = "hash_id";

    /// <summary>Its column of the name.</summary>
    [Parameter("vars_key_column")]
    public string VariableName { get; set; } = "dialog_key";

    /// <summary>Its column of the value.</summary>
    [Parameter("vars_value_column")]
    public string VariableValue { get; set; } = "dialog_value";
}
