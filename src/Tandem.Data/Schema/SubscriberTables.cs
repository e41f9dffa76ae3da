using static Tandem.Data.Schema.ColumnType;

namespace Tandem.Data.Schema;

/// <summary>The standard tables that say who the users are, and what else they are called.</summary>
internal static class SubscriberTables
{
    public static IReadOnlyList<TableLayout> All =>
        [Subscribers, Domains, DomainAttributes, Aliases, SpeedDials, Groups, GroupPatterns];

    private static TableLayout Subscribers => new("subscriber", 7,
    [
        new("id", Id),
        new("username", Varchar, 64) { Default = "''" },
        new("domain", Varchar, 64) { Default = "''" },
        new("password", Varchar, 64) { Default = "''" },
        new("ha1", Varchar, 128) { Default = "''" },
        new("ha1b", Varchar, 128) { Default = "''" },
    ])
    { Indexes = [new("account_idx", ["username", "domain"], IsUnique: true), new("username_idx", ["username"])] };

    private static TableLayout Domains => new("domain", 2,
    [
        new("id", Id),
        new("domain", Varchar, 64),
        new("did", Varchar, 64) { IsNullable = true },
        new("last_modified", Time) { Default = ColumnLayout.NeverModified },
    ])
    { Indexes = [new("domain_idx", ["domain"], IsUnique: true)] };

    private static TableLayout DomainAttributes => new("domain_attrs", 1,
    [
        new("id", Id),
        new("did", Varchar, 64),
        new("name", Varchar, 32),
        new("type", Unsigned),
        new("value", Varchar, 255),
        new("last_modified", Time) { Default = ColumnLayout.NeverModified },
    ])
    { Indexes = [new("domain_attrs_idx", ["did", "name"])] };

    private static TableLayout Aliases => new("dbaliases", 1,
    [
        new("id", Id),
        new("alias_username", Varchar, 64) { Default = "''" },
        new("alias_domain", Varchar, 64) { Default = "''" },
        new("username", Varchar, 64) { Default = "''" },
        new("domain", Varchar, 64) { Default = "''" },
    ])
    {
        Indexes =
        [
            new("alias_user_idx", ["alias_username"]),
            new("alias_idx", ["alias_username", "alias_domain"]),
            new("target_idx", ["username", "domain"]),
        ],
    };

    private static TableLayout SpeedDials => new("speed_dial", 2,
    [
        new("id", Id),
        new("username", Varchar, 64) { Default = "''" },
        new("domain", Varchar, 64) { Default = "''" },
        new("sd_username", Varchar, 64) { Default = "''" },
        new("sd_domain", Varchar, 64) { Default = "''" },
        new("new_uri", Varchar, 255) { Default = "''" },
        new("fname", Varchar, 64) { Default = "''" },
        new("lname", Varchar, 64) { Default = "''" },
        new("description", Varchar, 64) { Default = "''" },
    ])
    { Indexes = [new("speed_dial_idx", ["username", "domain", "sd_domain", "sd_username"], IsUnique: true)] };

    private static TableLayout Groups => new("grp", 2,
    [
        new("id", Id),
        new("username", Varchar, 64) { Default = "''" },
        new("domain", Varchar, 64) { Default = "''" },
        new("grp", Varchar, 64) { Default = "''" },
        new("last_modified", Time) { Default = ColumnLayout.NeverModified },
    ])
    { Indexes = [new("account_group_idx", ["username", "domain", "grp"], IsUnique: true)] };

    private static TableLayout GroupPatterns => new("re_grp", 1,
    [
        new("id", Id),
        new("reg_exp", Varchar, 128) { Default = "''" },
        new("group_id", Integer) { Default = "0" },
    ])
    { Indexes = [new("group_idx", ["group_id"])] };
}
