using Tandem.Script.Operands;

namespace Tandem.Modules.Core;

/// <summary>The selects of the process and its clock.</summary>
[Module(ModuleAttribute.Core)]
internal static class SystemSelects
{
    /// <summary><c>pid</c>, <c>server_id</c>, <c>unique</c>, and <c>now</c> in seconds or as a date.</summary>
    [Select("sys")]
    public static Parsed<Operand> System(SelectSite site)
    {
        Func<Run, Value>? read = Select.Words(site.Steps) switch
        {
            [_, "pid"] => static _ => Environment.ProcessId,
            [_, "server_id"] => static run => run.Settings.ServerId,
            [_, "unique"] => Unique,
            [_, "now"] => static run => Now(run).ToUnixTimeSeconds(),
            [_, "now", "utc" or "gmt"] => static run => run.Arena.Copy(ClockText.Of(Now(run))),
            [_, "now", "local"] => static run => run.Arena.Copy(ClockText.Of(Now(run).ToLocalTime())),
            _ => null,
        };
        return Select.Of(site, read, Select.Whole);
    }

    private static DateTimeOffset Now(Run run) => run.Server.Network.UtcNow;

    private static Value Unique(Run run)
    {
        Random random = run.Worker?.Random ?? run.Server.NewRandom();
        return run.Arena.Copy($"{Environment.ProcessId:x}-{Now(run).ToUnixTimeSeconds():x}-{random.NextInt64():x16}");
    }
}
