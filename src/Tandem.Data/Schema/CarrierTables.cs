using static Tandem.Data.Schema.ColumnType;

namespace Tandem.Data.Schema;

/// <summary>The standard table of the accounts that the server registers at carriers.</summary>
internal static class CarrierTables
{
    public static TableLayout Accounts => new("uacreg", 5,
    [
        new("id", Id),
        new("l_uuid", Varchar, 64) { Default = "''" },
        new("l_username", Varchar, 64) { Default = "''" },
        new("l_domain", Varchar, 64) { Default = "''" },
        new("r_username", Varchar, 64) { Default = "''" },
        new("r_domain", Varchar, 64) { Default = "''" },
        new("realm", Varchar, 64) { Default = "''" },
        new("auth_username", Varchar, 64) { Default = "''" },
        new("auth_password", Varchar, 64) { Default = "''" },
        new("auth_ha1", Varchar, 128) { Default = "''" },
        new("auth_proxy", Varchar, 255) { Default = "''" },
        new("expires", Integer) { Default = "0" },
        new("flags", Integer) { Default = "0" },
        new("reg_delay", Integer) { Default = "0" },
        new("contact_addr", Varchar, 255) { Default = "''" },
        new("socket", Varchar, 128) { Default = "''" },
    ])
    { Indexes = [new("l_uuid_idx", ["l_uuid"], IsUnique: true)] };
}
