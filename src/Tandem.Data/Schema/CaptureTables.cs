using static Tandem.Data.Schema.ColumnType;

namespace Tandem.Data.Schema;

/// <summary>The standard table of the messages that <c>siptrace</c> stores.</summary>
internal static class CaptureTables
{
    public static TableLayout Messages => new("sip_trace", 4,
    [
        new("id", Id),
        new("time_stamp", Time) { Default = ColumnLayout.NeverModified },
        new("time_us", Unsigned) { Default = "0" },
        new("callid", Varchar, 255) { Default = "''" },
        new("traced_user", Varchar, 255) { Default = "''" },
        new("msg", LongText),
        new("method", Varchar, 50) { Default = "''" },
        new("status", Varchar, 255) { Default = "''" },
        new("fromip", Varchar, 64) { Default = "''" },
        new("toip", Varchar, 64) { Default = "''" },
        new("fromtag", Varchar, 128) { Default = "''" },
        new("totag", Varchar, 128) { Default = "''" },
        new("direction", Varchar, 4) { Default = "''" },
    ])
    {
        Indexes =
        [
            new("traced_user_idx", ["traced_user"]), new("date_idx", ["time_stamp"]), new("fromip_idx", ["fromip"]),
            new("callid_idx", ["callid"]),
        ],
    };
}
