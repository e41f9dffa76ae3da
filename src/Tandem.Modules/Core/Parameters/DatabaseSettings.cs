namespace Tandem.Modules.Core;

/// <summary>The core parameters for the modules that use a database.</summary>
[Module(ModuleAttribute.Core)]
internal sealed class DatabaseSettings
{
    /// <summary>The table that holds the version of each other table.</summary>
    [Parameter("version_table")]
    public string VersionTable { get; set; } = "version";

    /// <summary>The microseconds that a query may take unreported; 0 for any.</summary>
    [Parameter("latency_limit_db", Min = 0)]
    public int QueryLimit { get; set; }
}
