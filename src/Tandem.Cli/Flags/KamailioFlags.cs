using Tandem.Modules.Core;
using Tandem.Net;

namespace Tandem.Cli.Flags;

/// <summary>Every flag that Kamailio has, by the heading under which the help shows it.</summary>
internal static class KamailioFlags
{
    public static Flag[] Config { get; } =
    [
        new("-f", "FILE", $"The config, or - for standard input (default {ServerFlags.DefaultConfig})",
            (flags, use) => flags.ConfigPath = use.Value),
        new("-c", null, "Check the config and exit", (flags, _) => flags.ChecksOnly = true),
        new("--cfg-print", null, "Print the config with its includes and conditionals resolved, and exit",
            (flags, _) => flags.PrintsConfig = true),
        new("-A", "NAME[=VALUE]", "As #!define", (flags, use) => flags.Defines.Add(use.Value)),
        new("--subst", "RULE", "As #!subst", (flags, use) => flags.Subst.Add(use.Value)),
        new("--substdef", "RULE", "As #!substdef", (flags, use) => flags.SubstDef.Add(use.Value)),
        new("--substdefs", "RULE", "As #!substdefs", (flags, use) => flags.SubstDefs.Add(use.Value)),
        new("--loadmodule", "NAME", "As loadmodule", LoadModule),
        new("-L", "DIR[:DIR]", "Where else to look for plug-ins",
            (flags, use) => flags.PlugInFolders.AddRange(use.Value.Split(':', StringSplitOptions.RemoveEmptyEntries))),
        new("--modparam", "MODULE:NAME:s|i:VALUE", "As modparam, with a string or an integer",
            (flags, use) => flags.Before.Add(use.ModParam())),
        new("--server-id", "NUMBER", "Set server_id", SetNumber("server_id")),
    ];

    public static Flag[] Sockets { get; } =
    [
        new("-l", "[PROTO:]HOST[:PORT][/ADVERTISED]", "Listen there; may be repeated (default: every interface)",
            AddListen),
        new("--alias", "[PROTO:]HOST[:PORT]", "Count that name as myself; may be repeated",
            (flags, use) => flags.Server = flags.Server with { Aliases = [.. flags.Server.Aliases, use.Value] }),
        new("-a", "yes|no", "Whether the sockets' names in DNS count as myself",
            (flags, use) => flags.Server = flags.Server with { AutoAliases = use.Switch() }),
        new("-b", "BYTES", "The UDP receive buffer to ask for", SetNumber("maxbuffer")),
        new("-B", "BYTES", "The UDP send buffer to ask for", SetNumber("maxsndbuffer")),
        new("-T", null, "Disable TCP", (flags, _) => flags.Server = flags.Server with { DisableTcp = true }),
        new("-S", null, "Disable SCTP", Set("enable_sctp", 0)),
        new("-K", null, "Drop a reply whose top Via is not this server's", Set("check_via", 1)),
        new("-r", null, "Look a Via's host up before adding received to it", Set("dns", 1)),
        new("-R", null, "Look the source address up before adding received to a Via", Set("rev_dns", 1)),
    ];

    public static Flag[] Process { get; } =
    [
        new("-D", null, "Stay in the foreground (-D or -DD); -DDD starts a daemon, which is the default",
            (flags, _) => flags.ForegroundCount++),
        new("-n", "COUNT", "The number of workers (default: children, up to the number of cores)",
            (flags, use) => flags.Server = flags.Server with { Workers = use.Number(1, Network.MaxLoops) }),
        new("-P", "FILE", "Write the process id there", (flags, use) => flags.PidFile = use.Value),
        new("-G", "FILE", "Write the process group's id there", (flags, use) => flags.GroupIdFile = use.Value),
        new("-u", "USER", "Become that user once the sockets are open", SetText("user")),
        new("-g", "GROUP", "Join that group once the sockets are open", SetText("group")),
        new("-w", "DIR", "The working directory (a daemon's default is /)",
            (flags, use) => flags.WorkingDirectory = use.Value),
        new("-Y", "DIR", "The directory of management sockets (default /run/kamailio)",
            (flags, use) => flags.Server = flags.Server with { RuntimeDirectory = use.Value }),
        new("-t", "DIR", "Refused: Tandem cannot change its root directory",
            (_, _) => throw new CommandException("`-t` (chroot) is not supported", ProcessSettings.NoChroot)),
    ];

    public static Flag[] Log { get; } =
    [
        new("-E", null, "Log to standard error, and not to syslog", Set("log_stderror", 1)),
        new("-e", null, "Colour the log by level; needs -E", Set("log_color", 1)),
        new("-d", null, "Raise the level of detail by one, from 0; may be repeated",
            (flags, _) => flags.Server = flags.Server with { Debug = (flags.Server.Debug ?? 0) + 1 }),
        new("--debug", "LEVEL", "Set the level: -1 errors, 0 warnings, 1 notices, 2 information, 3 everything",
            (flags, use) => flags.Server = flags.Server with { Debug = use.Number(-5, 99) }),
        new("--log-engine", "json[:LETTERS]", "Log in JSON", SetLogEngine),
        new("--log-fields", null, "Name the call and the script's line in each log entry", Set("log_fields", 1)),
    ];

    /// <summary>These are Tandem's own.</summary>
    public static Flag[] Console { get; } =
    [
        new("--console", "[HOST:]PORT", "Serve the web console, metrics and commands over HTTP (default host 127.0.0.1)",
            (flags, use) => flags.ConsoleEndpoint = use.LocalEndpoint()),
        new("--console-token-file", "FILE", "The token that it asks for, and needs off loopback (default: $TANDEM_TOKEN)",
            (flags, use) => flags.ConsoleTokenFile = use.Value),
    ];

    public static Flag[] Information { get; } =
    [
        new("-h, --help", null, "Print this help", (flags, _) => flags.Information = HelpText.Usage()),
        new("-v, -V, --version", null, "Print the version", (flags, _) => flags.Information = HelpText.Version),
        new("-I", null, "Print the version, the runtime and the built-in modules",
            (flags, _) => flags.Information = HelpText.Internals()),
    ];

    /// <summary>These tune Kamailio's internals. Their values are checked all the same.</summary>
    public static Flag[] WithoutEffect { get; } =
    [
        new("-m", "MB", "Shared memory", (_, use) => use.Number()),
        new("-M", "MB", "Private memory", (_, use) => use.Number()),
        new("-x", "NAME", "The shared memory's allocator", (_, use) => use.OneOf("fm", "qm", "tlsf")),
        new("-X", "NAME", "The private memory's allocator", (_, use) => use.OneOf("fm", "qm", "tlsf")),
        new("-N", "COUNT", "TCP processes", (_, use) => use.Number()),
        new("-Q", "COUNT", "SCTP processes", (_, use) => use.Number()),
        new("-O", "LEVEL", "Script optimisation", (_, use) => use.Number()),
        new("-W", "METHOD", "The way of polling",
            (_, use) => use.OneOf("poll", "epoll_lt", "epoll_et", "sigio_rt", "select", "kqueue", "/dev/poll")),
        new("--atexit", "yes|no", "Libraries' exit handlers", (_, use) => use.Switch()),
        new("--all-errors", null, "Every error is always shown", (_, _) => { }),
    ];

    public static Flag[] All { get; } =
        [.. Config, .. Sockets, .. Process, .. Log, .. Console, .. Information, .. WithoutEffect];

    private static Action<ServerFlags, FlagUse> Set(string parameter, int value) =>
        (flags, use) => flags.After.Add(use.Setting(parameter, value));

    private static Action<ServerFlags, FlagUse> SetNumber(string parameter) =>
        (flags, use) => flags.After.Add(use.Setting(parameter, use.Number()));

    private static Action<ServerFlags, FlagUse> SetText(string parameter) =>
        (flags, use) => flags.After.Add(use.Setting(parameter, use.Value));

    private static void AddListen(ServerFlags flags, FlagUse use) =>
        flags.Server = flags.Server with { Listen = [.. flags.Server.Listen, .. Spread(use.Value)] };

    private static void LoadModule(ServerFlags flags, FlagUse use)
    {
        flags.Before.Add(use.LoadModule());
        flags.Defines.Add($"MOD_{Path.GetFileNameWithoutExtension(use.Value)}");
    }

    private static void SetLogEngine(ServerFlags flags, FlagUse use)
    {
        string[] parts = use.Value.Split(':', 2);
        flags.After.Add(use.Setting("log_engine_type", parts[0]));
        flags.After.Add(use.Setting("log_engine_data", parts.ElementAtOrDefault(1) ?? ""));
    }

    /// <summary>Makes one address of each host in <c>udp:(eth0, 127.0.0.1):5065</c>.</summary>
    private static IEnumerable<string> Spread(string address) => address.Split('(', ')') switch
    {
        [var before, var hosts, var after] =>
            hosts.Split(',', StringSplitOptions.TrimEntries).Select(host => before + host + after),
        _ => [address],
    };
}
