using Tandem.Script.Binding;

namespace Tandem.Modules.ScriptStatistics;

/// <summary>Counters of the group <c>script</c>, which <c>$stat</c> and the <c>stats.</c> commands read.</summary>
[Module("statistics", About = "Lets the script keep statistics.")]
internal sealed class StatisticsModule(Server server)
{
    private readonly Dictionary<Text, Counter> _declared = [];

    /// <summary>Adds a number, which may be negative, to a statistic.</summary>
    [Function("update_stat")]
    public static void Update(Run run, Statistic statistic, long amount) => statistic.Counter.Add(run.Worker, amount);

    /// <summary>Sets a statistic to 0, unless it has <c>no_reset</c>.</summary>
    [Function("reset_stat")]
    public static void Reset(Statistic statistic) => statistic.Counter.Reset();

    /// <summary>Declares a statistic, as <c>name</c> or <c>name/no_reset</c>.</summary>
    [Parameter("variable")]
    public void Declare(string declaration)
    {
        string[] parts = declaration.Split('/', 2, StringSplitOptions.TrimEntries);
        if (parts[0] == "" || (parts is [_, var flag] && !flag.Equals("no_reset", StringComparison.OrdinalIgnoreCase)))
        {
            throw new ConfigException($"`{declaration}` declares no statistic", "write `name` or `name/no_reset`");
        }

        Counter counter = server.Statistics.Declare("script", parts[0], "A statistic of the script");
        if (!_declared.TryAdd(Text.From(parts[0]), counter))
        {
            throw new ConfigException($"the statistic {parts[0]} is declared twice");
        }

        server.Changeover.OnceAccepted(() => counter.IgnoresReset = parts.Length == 2);
    }

    /// <summary>As in Kamailio, it may also be one of the core or of another module.</summary>
    public Parsed<Statistic> Find(Text name) =>
        (_declared.GetValueOrDefault(name) ?? server.Statistics.Find(null, name.ToString())) switch
        {
            null => new Refusal(
                $"there is no statistic `{name}`", $"declare it: `modparam(\"statistics\", \"variable\", \"{name}\")`"),
            { Gauge: not null } => new Refusal($"`{name}` is measured, not counted, and cannot be changed"),
            var counter => new Statistic(counter),
        };
}

internal readonly record struct Statistic(Counter Counter) : IArgument<Statistic>
{
    public static Parsed<Statistic> Parse(Text text, Scope scope) =>
        scope.Modules.Require<StatisticsModule>().Find(text.Trim());
}
