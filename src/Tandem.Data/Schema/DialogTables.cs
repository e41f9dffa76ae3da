using static Tandem.Data.Schema.ColumnType;

namespace Tandem.Data.Schema;

/// <summary>The standard tables that hold calls in progress, and their records.</summary>
internal static class DialogTables
{
    public static IReadOnlyList<TableLayout> All => [Dialogs, Variables, CallRecords];

    private static TableLayout Dialogs => new("dialog", 7,
    [
        new("id", Id),
        new("hash_entry", Unsigned),
        new("hash_id", Unsigned),
        new("callid", Varchar, 255),
        new("from_uri", Varchar, 255),
        new("from_tag", Varchar, 128),
        new("to_uri", Varchar, 255),
        new("to_tag", Varchar, 128),
        new("caller_cseq", Varchar, 20),
        new("callee_cseq", Varchar, 20),
        new("caller_route_set", Varchar, 512) { IsNullable = true },
        new("callee_route_set", Varchar, 512) { IsNullable = true },
        new("caller_contact", Varchar, 255),
        new("callee_contact", Varchar, 255),
        new("caller_sock", Varchar, 64),
        new("callee_sock", Varchar, 64),
        new("state", Unsigned),
        new("start_time", Unsigned),
        new("timeout", Unsigned) { Default = "0" },
        new("sflags", Unsigned) { Default = "0" },
        new("iflags", Unsigned) { Default = "0" },
        new("toroute_name", Varchar, 32) { IsNullable = true },
        new("req_uri", Varchar, 255),
        new("xdata", Varchar, 512) { IsNullable = true },
    ])
    { Indexes = [new("hash_idx", ["hash_entry", "hash_id"])] };

    private static TableLayout Variables => new("dialog_vars", 1,
    [
        new("id", Id),
        new("hash_entry", Unsigned),
        new("hash_id", Unsigned),
        new("dialog_key", Varchar, 128),
        new("dialog_value", Varchar, 512),
    ])
    { Indexes = [new("hash_idx", ["hash_entry", "hash_id"])] };

    private static TableLayout CallRecords => new("acc_cdrs", 2,
    [
        new("id", Id),
        new("start_time", Time) { Default = "'2000-01-01 00:00:00'" },
        new("end_time", Time) { Default = "'2000-01-01 00:00:00'" },
        new("duration", Real) { Default = "0" },
    ])
    { Indexes = [new("start_time_idx", ["start_time"])] };
}
