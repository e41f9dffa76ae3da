namespace Tandem.Modules.Usrloc;

/// <summary>The columns of a location table.</summary>
[Module("usrloc")]
internal sealed class ColumnNames
{
    /// <summary>No parameter renames it.</summary>
    public const string Modified = "last_modified";

    /// <summary>The column of the user.</summary>
    [Parameter("user_column")]
    public string User { get; set; } = "username";

    /// <summary>The column of the domain, which only <c>use_domain</c> reads and writes.</summary>
    [Parameter("domain_column")]
    public string Domain { get; set; } = "domain";

    /// <summary>The column of the contact's URI.</summary>
    [Parameter("contact_column")]
    public string Contact { get; set; } = "contact";

    /// <summary>The column of the time at which the binding ends.</summary>
    [Parameter("expires_column")]
    public string Expires { get; set; } = "expires";

    /// <summary>The column of the q, or -1.</summary>
    [Parameter("q_column")]
    public string Q { get; set; } = "q";

    /// <summary>The column of the REGISTER's Call-ID.</summary>
    [Parameter("callid_column")]
    public string CallId { get; set; } = "callid";

    /// <summary>The column of the REGISTER's CSeq.</summary>
    [Parameter("cseq_column")]
    public string CSeq { get; set; } = "cseq";

    /// <summary>The column of the mask of allowed methods.</summary>
    [Parameter("methods_column")]
    public string Methods { get; set; } = "methods";

    /// <summary>The column of the binding's own flags.</summary>
    [Parameter("flags_column")]
    public string Flags { get; set; } = "flags";

    /// <summary>The column of the branch flags.</summary>
    [Parameter("cflags_column")]
    public string BranchFlags { get; set; } = "cflags";

    /// <summary>The column of the User-Agent.</summary>
    [Parameter("user_agent_column")]
    public string UserAgent { get; set; } = "user_agent";

    /// <summary>The column of the URI that the REGISTER came from.</summary>
    [Parameter("received_column")]
    public string Received { get; set; } = "received";

    /// <summary>The column of the socket that the REGISTER came to.</summary>
    [Parameter("socket_column")]
    public string Socket { get; set; } = "socket";

    /// <summary>The column of the Path.</summary>
    [Parameter("path_column")]
    public string Path { get; set; } = "path";

    /// <summary>The column of the binding's unique name.</summary>
    [Parameter("ruid_column")]
    public string Ruid { get; set; } = "ruid";

    /// <summary>The column of the <c>+sip.instance</c>.</summary>
    [Parameter("instance_column")]
    public string Instance { get; set; } = "instance";

    /// <summary>The column of the <c>reg-id</c>.</summary>
    [Parameter("reg_id_column")]
    public string RegId { get; set; } = "reg_id";

    /// <summary>The column of the <c>server_id</c>.</summary>
    [Parameter("server_id_column")]
    public string ServerId { get; set; } = "server_id";

    /// <summary>The column of the connection's number, or -1.</summary>
    [Parameter("connection_id_column")]
    public string ConnectionId { get; set; } = "connection_id";

    /// <summary>The column that is 1 for a phone behind NAT.</summary>
    [Parameter("keepalive_column")]
    public string Keepalive { get; set; } = "keepalive";

    /// <summary>The column by which Kamailio shares out its pings. It is set to 0.</summary>
    [Parameter("partition_column")]
    public string Partition { get; set; } = "partition";
}
