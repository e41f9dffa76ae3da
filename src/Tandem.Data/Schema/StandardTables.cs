using static Tandem.Data.Schema.ColumnType;

namespace Tandem.Data.Schema;

/// <summary>The tables of the built-in modules. All but <c>peers</c> are laid out as Kamailio expects them.</summary>
internal static class StandardTables
{
    public static TableLayout Version { get; } = new("version", 1,
    [
        new("id", Id),
        new("table_name", Varchar, 32),
        new("table_version", Unsigned) { Default = "0" },
    ])
    { Indexes = [new("table_name_idx", ["table_name"], IsUnique: true)] };

    /// <summary><c>version</c> is first, since the others are entered in it.</summary>
    public static IReadOnlyList<TableLayout> All { get; } =
    [
        Version, Address, Trusted, Dispatcher, Gateways, Rules, RuleTargets, Preferences, Peers, .. DialogTables.All,
        .. SubscriberTables.All, .. LocationTables.All, Answered, Missed, HashTable, RtpEngines, RtpProxies,
        .. RoutingTables.All,
        CarrierTables.Accounts, CaptureTables.Messages,
    ];

    private static TableLayout Address => new("address", 6,
    [
        new("id", Id),
        new("grp", Unsigned) { Default = "1" },
        new("ip_addr", Varchar, 50),
        new("mask", Integer) { Default = "32" },
        new("port", Port) { Default = "0" },
        new("tag", Varchar, 64) { IsNullable = true },
    ]);

    private static TableLayout Trusted => new("trusted", 6,
    [
        new("id", Id),
        new("src_ip", Varchar, 50),
        new("proto", Varchar, 4),
        new("from_pattern", Varchar, 64) { IsNullable = true },
        new("ruri_pattern", Varchar, 64) { IsNullable = true },
        new("tag", Varchar, 64) { IsNullable = true },
        new("priority", Integer) { Default = "0" },
    ])
    { Indexes = [new("peer_idx", ["src_ip"])] };

    private static TableLayout Dispatcher => new("dispatcher", 4,
    [
        new("id", Id),
        new("setid", Integer) { Default = "0" },
        new("destination", Varchar, 192) { Default = "''" },
        new("flags", Integer) { Default = "0" },
        new("priority", Integer) { Default = "0" },
        new("attrs", Varchar, 128) { Default = "''" },
        new("description", Varchar, 64) { Default = "''" },
    ]);

    private static TableLayout Gateways => new("lcr_gw", 3,
    [
        new("id", Id),
        new("lcr_id", UnsignedShort),
        new("gw_name", Varchar, 128) { IsNullable = true },
        new("ip_addr", Varchar, 50) { IsNullable = true },
        new("hostname", Varchar, 64) { IsNullable = true },
        new("port", Port) { IsNullable = true },
        new("params", Varchar, 64) { IsNullable = true },
        new("uri_scheme", UnsignedByte) { IsNullable = true },
        new("transport", UnsignedByte) { IsNullable = true },
        new("strip", UnsignedByte) { IsNullable = true },
        new("prefix", Varchar, 16) { IsNullable = true },
        new("tag", Varchar, 64) { IsNullable = true },
        new("flags", Unsigned) { Default = "0" },
        new("defunct", Unsigned) { IsNullable = true },
    ])
    { Indexes = [new("lcr_id_idx", ["lcr_id"])] };

    private static TableLayout Rules => new("lcr_rule", 3,
    [
        new("id", Id),
        new("lcr_id", UnsignedShort),
        new("prefix", Varchar, 16) { IsNullable = true },
        new("from_uri", Varchar, 64) { IsNullable = true },
        new("request_uri", Varchar, 64) { IsNullable = true },
        new("mt_tvalue", Varchar, 128) { IsNullable = true },
        new("stopper", Unsigned) { Default = "0" },
        new("enabled", Unsigned) { Default = "1" },
    ])
    { Indexes = [new("lcr_id_prefix_from_uri_idx", ["lcr_id", "prefix", "from_uri"], IsUnique: true)] };

    private static TableLayout RuleTargets => new("lcr_rule_target", 1,
    [
        new("id", Id),
        new("lcr_id", UnsignedShort),
        new("rule_id", Unsigned),
        new("gw_id", Unsigned),
        new("priority", UnsignedByte),
        new("weight", Unsigned) { Default = "1" },
    ])
    { Indexes = [new("rule_id_gw_id_idx", ["rule_id", "gw_id"], IsUnique: true), new("lcr_id_idx", ["lcr_id"])] };

    private static TableLayout Preferences => new("usr_preferences", 2,
    [
        new("id", Id),
        new("uuid", Varchar, 64) { Default = "''" },
        new("username", Varchar, 255) { Default = "''" },
        new("domain", Varchar, 64) { Default = "''" },
        new("attribute", Varchar, 32) { Default = "''" },
        new("type", Integer) { Default = "0" },
        new("value", Varchar, 128) { Default = "''" },
        new("last_modified", Time) { Default = ColumnLayout.NeverModified },
    ])
    { Indexes = [new("ua_idx", ["uuid", "attribute"]), new("uda_idx", ["username", "domain", "attribute"])] };

    // MySQL's TEXT takes no default, so a list that is left out is NULL.
    private static TableLayout Peers => new("peers", 1,
    [
        new("id", Id),
        new("name", Varchar, 64),
        new("class", Varchar, 64) { Default = "''" },
        new("sources", LongText) { IsNullable = true },
        new("uris", LongText) { IsNullable = true },
        new("priority", Integer) { Default = "0" },
        new("weight", Integer) { Default = "1" },
    ])
    { Indexes = [new("name_idx", ["name"], IsUnique: true)] };

    private static TableLayout Answered => new("acc", 5,
    [
        new("id", Id),
        new("method", Varchar, 16) { Default = "''" },
        new("from_tag", Varchar, 128) { Default = "''" },
        new("to_tag", Varchar, 128) { Default = "''" },
        new("callid", Varchar, 255) { Default = "''" },
        new("sip_code", Varchar, 3) { Default = "''" },
        new("sip_reason", Varchar, 128) { Default = "''" },
        new("time", Time),
    ])
    { Indexes = [new("callid_idx", ["callid"])] };

    private static TableLayout Missed => Answered with { Name = "missed_calls", Version = 4 };

    private static TableLayout HashTable => new("htable", 2,
    [
        new("id", Id),
        new("key_name", Varchar, 64) { Default = "''" },
        new("key_type", Integer) { Default = "0" },
        new("value_type", Integer) { Default = "0" },
        new("key_value", Varchar, 128) { Default = "''" },
        new("expires", Integer) { Default = "0" },
    ]);

    private static TableLayout RtpEngines => new("rtpengine", 1,
    [
        new("id", Id),
        new("setid", Unsigned) { Default = "0" },
        new("url", Varchar, 64),
        new("weight", Unsigned) { Default = "1" },
        new("disabled", Integer) { Default = "0" },
        new("stamp", Time) { Default = "'1900-01-01 00:00:01'" },
    ])
    { Indexes = [new("rtpengine_nodes", ["setid", "url"], IsUnique: true)] };

    private static TableLayout RtpProxies => new("rtpproxy", 1,
    [
        new("id", Id),
        new("setid", Varchar, 32) { Default = "'0'" },
        new("url", Varchar, 64) { Default = "''" },
        new("flags", Integer) { Default = "0" },
        new("weight", Integer) { Default = "1" },
        new("description", Varchar, 64) { Default = "''" },
    ]);

    public static TableLayout? Find(string table) => All.FirstOrDefault(layout => layout.Name == table);

    public static ColumnLayout? ColumnOf(string table, string column) =>
        Find(table)?.Columns.FirstOrDefault(layout => layout.Name == column);
}
