using static Tandem.Data.Schema.ColumnType;

namespace Tandem.Data.Schema;

/// <summary>The standard tables that hold registrations.</summary>
internal static class LocationTables
{
    public static IReadOnlyList<TableLayout> All => [Contacts, Attributes];

    private static TableLayout Contacts => new("location", 9,
    [
        new("id", Id),
        new("ruid", Varchar, 64) { Default = "''" },
        new("username", Varchar, 64) { Default = "''" },
        new("domain", Varchar, 64) { IsNullable = true },
        new("contact", Varchar, 512) { Default = "''" },
        new("received", Varchar, 128) { IsNullable = true },
        new("path", Varchar, 512) { IsNullable = true },
        new("expires", Time) { Default = "'2030-05-28 21:32:15'" },
        new("q", Real) { Default = "1.0" },
        new("callid", Varchar, 255) { Default = "'Default-Call-ID'" },
        new("cseq", Integer) { Default = "1" },
        new("last_modified", Time) { Default = ColumnLayout.NeverModified },
        new("flags", Integer) { Default = "0" },
        new("cflags", Integer) { Default = "0" },
        new("user_agent", Varchar, 255) { Default = "''" },
        new("socket", Varchar, 64) { IsNullable = true },
        new("methods", Integer) { IsNullable = true },
        new("instance", Varchar, 255) { IsNullable = true },
        new("reg_id", Integer) { Default = "0" },
        new("server_id", Integer) { Default = "0" },
        new("connection_id", Integer) { Default = "0" },
        new("keepalive", Integer) { Default = "0" },
        new("partition", Integer) { Default = "0" },
    ])
    {
        Indexes =
        [
            new("ruid_idx", ["ruid"], IsUnique: true),
            new("account_contact_idx", ["username", "domain", "contact"]),
            new("expires_idx", ["expires"]),
            new("tcpcon_idx", ["connection_id"]),
            new("connection_idx", ["server_id", "connection_id"]),
        ],
    };

    private static TableLayout Attributes => new("location_attrs", 1,
    [
        new("id", Id),
        new("ruid", Varchar, 64) { Default = "''" },
        new("username", Varchar, 64) { Default = "''" },
        new("domain", Varchar, 64) { IsNullable = true },
        new("aname", Varchar, 64) { Default = "''" },
        new("atype", Integer) { Default = "0" },
        new("avalue", Varchar, 512) { Default = "''" },
        new("last_modified", Time) { Default = ColumnLayout.NeverModified },
    ])
    {
        Indexes =
        [
            new("account_record_idx", ["username", "domain", "ruid"]),
            new("last_modified_idx", ["last_modified"]),
        ],
    };
}
