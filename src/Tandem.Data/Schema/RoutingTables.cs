using static Tandem.Data.Schema.ColumnType;

namespace Tandem.Data.Schema;

/// <summary>The standard tables of dial plans, prefix trees, dynamic routing and rate limits.</summary>
internal static class RoutingTables
{
    public static IReadOnlyList<TableLayout> All => [DialPlan, Tree, Trees, Gateways, Rules, Lists, Groups, Pipes];

    private static ColumnLayout Description => new("description", Varchar, 128) { Default = "''" };

    private static TableLayout DialPlan => new("dialplan", 2,
    [
        new("id", Id),
        new("dpid", Integer),
        new("pr", Integer),
        new("match_op", Integer),
        new("match_exp", Varchar, 64),
        new("match_len", Integer),
        new("subst_exp", Varchar, 64) { MayBeEmpty = true },
        new("repl_exp", Varchar, 256) { MayBeEmpty = true },
        new("attrs", Varchar, 64) { MayBeEmpty = true },
    ]);

    private static TableLayout Tree => new("mtree", 1,
    [
        new("id", Id),
        new("tprefix", Varchar, 32) { Default = "''" },
        new("tvalue", Varchar, 128) { Default = "''" },
    ])
    { Indexes = [new("tprefix_idx", ["tprefix"], IsUnique: true)] };

    private static TableLayout Trees => new("mtrees", 2,
    [
        new("id", Id),
        new("tname", Varchar, 128) { Default = "''" },
        new("tprefix", Varchar, 32) { Default = "''" },
        new("tvalue", Varchar, 128) { Default = "''" },
    ])
    { Indexes = [new("tname_tprefix_tvalue_idx", ["tname", "tprefix", "tvalue"], IsUnique: true)] };

    private static TableLayout Gateways => new("dr_gateways", 3,
    [
        new("gwid", Id),
        new("type", Unsigned) { Default = "0" },
        new("address", Varchar, 128),
        new("strip", Unsigned) { Default = "0" },
        new("pri_prefix", Varchar, 64) { IsNullable = true },
        new("attrs", Varchar, 255) { IsNullable = true },
        Description,
    ]);

    private static TableLayout Rules => new("dr_rules", 3,
    [
        new("ruleid", Id),
        new("groupid", Varchar, 255),
        new("prefix", Varchar, 64) { MayBeEmpty = true },
        new("timerec", Varchar, 255) { MayBeEmpty = true },
        new("priority", Integer) { Default = "0" },
        new("routeid", Varchar, 64) { MayBeEmpty = true },
        new("gwlist", Varchar, 255),
        Description,
    ]);

    private static TableLayout Lists => new("dr_gw_lists", 1,
    [
        new("id", Id),
        new("gwlist", Varchar, 255),
        Description,
    ]);

    private static TableLayout Groups => new("dr_groups", 2,
    [
        new("id", Id),
        new("username", Varchar, 64),
        new("domain", Varchar, 128) { Default = "''" },
        new("groupid", Unsigned) { Default = "0" },
        Description,
    ]);

    private static TableLayout Pipes => new("pl_pipes", 1,
    [
        new("id", Id),
        new("pipeid", Varchar, 64) { Default = "''" },
        new("algorithm", Varchar, 32) { Default = "''" },
        new("plimit", Integer) { Default = "0" },
    ]);
}
