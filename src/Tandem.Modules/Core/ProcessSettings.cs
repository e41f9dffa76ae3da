namespace Tandem.Modules.Core;

/// <summary>
/// The core parameters about the process and its log, which the command obeys unless a flag says else.
/// </summary>
[Module(ModuleAttribute.Core)]
[Refused(MemberKind.Parameter, NoChroot, "chroot")]
internal sealed class ProcessSettings(Server server)
{
    public const string UsualRuntimeDirectory = "/run/kamailio";

    public const string NoChroot =
        "the .NET runtime loads its files as it goes; confine Tandem with a container or systemd's RootDirectory=";

    /// <summary>Whether the server leaves its terminal and runs as a daemon.</summary>
    [Parameter("fork")]
    public bool Forks { get; set; } = true;

    /// <summary>Whether the log goes to standard error, and not to syslog.</summary>
    [Parameter("log_stderror")]
    public bool LogsToStandardError { get; set; }

    /// <summary>The syslog facility, such as <c>LOG_LOCAL0</c>.</summary>
    [Parameter("log_facility")]
    public SyslogFacility LogFacility { get; set; } = SyslogFacility.Daemon;

    /// <summary>The tag of each syslog entry.</summary>
    [Parameter("log_name")]
    public string? LogName { get; set; }

    /// <summary>The form of log entries: <c>json</c>, or plain text if it is not set.</summary>
    [Parameter("log_engine_type")]
    public string? LogEngineType
    {
        get;
        set => field = value?.ToLowerInvariant() switch
        {
            null or "" or "syslog" => null,
            "json" => "json",
            _ => throw new ConfigException($"there is no log engine `{value}`", "Tandem writes plain text or \"json\""),
        };
    }

    /// <summary>The options of the log engine.</summary>
    [Parameter("log_engine_data")]
    public string? LogEngineData { get; set; }

    /// <summary>
    /// Whether an entry names its call, and the script's file, line and route. If it is not set, all do but the plain
    /// lines on standard error. This parameter is Tandem's own.
    /// </summary>
    [Parameter("log_fields")]
    public void SetLogFields(bool isOn) => LogsFields = isOn;

    public bool? LogsFields { get; private set; }

    /// <summary>Whether entries on standard error are coloured by their level.</summary>
    [Parameter("log_color")]
    public bool LogsInColor { get; set; }

    /// <summary>The escape sequences that xlog's <c>log_colors</c> has given to levels.</summary>
    public Dictionary<LogLevel, string> LevelColors { get; } = [];

    /// <summary>The user, by name or number, to become once the sockets are open.</summary>
    [Parameter("user", "uid")]
    public string? User { get; set; }

    /// <summary>The group, by name or number, to join once the sockets are open.</summary>
    [Parameter("group", "gid")]
    public string? Group { get; set; }

    /// <summary>The working directory.</summary>
    [Parameter("workdir", "wdir")]
    public string? WorkingDirectory { get; set; }

    /// <summary>Where management sockets go unless their path is absolute.</summary>
    [Parameter("rundir", "run_dir")]
    public string RuntimeDirectory { get; set; } = UsualRuntimeDirectory;

    /// <summary>The number of open files to allow, if the limit is lower.</summary>
    [Parameter("open_files_limit")]
    public int? OpenFilesLimit { get; set; }

    /// <summary>Whether a crash leaves no core file.</summary>
    [Parameter("disable_core_dump")]
    public bool DisablesCoreDump { get; set; }

    /// <summary>The seconds that a shutdown may take; 0 for no limit.</summary>
    [Parameter("exit_timeout", "ser_kill_timeout", Min = 0)]
    public int ExitTimeout { get; set; } = 60;

    public string InRuntimeDirectory(string path) =>
        Path.Combine(server.Options.RuntimeDirectory ?? RuntimeDirectory, path);
}
