using System.Collections.Immutable;
using Tandem.Modules.Core;
using Tandem.Proxy.Rpc;
using Tandem.Script.Binding;

namespace Tandem.Modules.Debugger;

/// <summary>A log level and a syslog facility for each module.</summary>
[Module(DebuggerModule.Name)]
internal sealed class ModuleLevels(Server server, Scope scope, ProcessSettings process) : Module
{
    /// <summary>The modules that may have a level, and those that may have a facility.</summary>
    public const int MaxModules = 1024;

    private const string Done = "200 ok";

    private ImmutableDictionary<string, LogLevel> _levels = [];
    private ImmutableDictionary<string, string> _facilities = [];
    private bool _isStarted;
    private bool _isChangedAtRunTime;

    /// <summary>Must be above 0 for a module to have a level or a facility. The value does not matter.</summary>
    [Parameter("mod_hash_size")]
    public int HashSize { get; set; }

    /// <summary>Whether the modules' own levels count.</summary>
    [Parameter("mod_level_mode", Runtime = true)]
    public bool UsesLevels
    {
        get;
        set
        {
            field = value;
            Apply();
        }
    }

    /// <summary>Whether the modules' own facilities count.</summary>
    [Parameter("mod_facility_mode", Runtime = true)]
    public bool UsesFacilities
    {
        get;
        set
        {
            field = value;
            Apply();
        }
    }

    /// <summary>A module's level, as <c>xlog=3</c> or <c>core=1</c>. It may be repeated.</summary>
    [Parameter("mod_level")]
    public void AddLevel(string setting)
    {
        (string module, string level) = Split(setting, "tm=3");
        _levels = int.TryParse(level, provider: null, out int number)
            ? _levels.SetItem(module, (LogLevel)number)
            : throw new ConfigException($"`{level}` is not a level's number", "write it as tm=3");
    }

    /// <summary>A module's syslog facility, as <c>acc=LOG_LOCAL1</c>. It may be repeated.</summary>
    [Parameter("mod_facility")]
    public void AddFacility(string setting)
    {
        (string module, string name) = Split(setting, "acc=LOG_LOCAL1");
        _facilities = _facilities.SetItem(module, SyslogFacility.Parse(Text.From(name), scope).OrThrow().Name);
    }

    public override void Validate()
    {
        if (HashSize <= 0 && !(_levels.IsEmpty && _facilities.IsEmpty))
        {
            throw new ConfigException(
                "mod_level and mod_facility need mod_hash_size", "add `modparam(\"debugger\", \"mod_hash_size\", 5)`");
        }
    }

    public override void Start()
    {
        // Kamailio's name for this module's group is `dbg`.
        foreach (RuntimeParameter own in scope.Parameters.All.Where(one => one.Group == DebuggerModule.Name).ToList())
        {
            scope.Parameters.Add(own with { Group = "dbg" });
        }

        if (server.Changeover.Running<ModuleLevels>() is { _isChangedAtRunTime: true })
        {
            server.Changeover.Note("the modules' log levels and facilities are those of the config again");
        }

        server.Changeover.OnceAccepted(() =>
        {
            _isStarted = true;
            Apply();
        });
    }

    public override void Stop()
    {
        // The next program's settings are in force by now, if it has this module.
        if (_isStarted && (server.Changeover.Running<ModuleLevels>() ?? this) == this)
        {
            server.Log.Modules = null;
        }

        _isStarted = false;
    }

    /// <summary>Gives a module a level; the core's name is <c>core</c>.</summary>
    [Rpc("dbg.set_mod_level", "dbg.mod_level")]
    public RpcValue SetLevel(string module, int level)
    {
        _levels = Store(_levels, module, (LogLevel)level);
        _isChangedAtRunTime = true;
        Apply();
        return Done;
    }

    /// <summary>Gives a module a syslog facility.</summary>
    [Rpc("dbg.set_mod_facility")]
    public RpcValue SetFacility(string module, string facility)
    {
        SyslogFacility found = SyslogFacility.Find(facility) ?? throw new RpcException(500, "facility not found");
        _facilities = Store(_facilities, module, found.Name);
        _isChangedAtRunTime = true;
        Apply();
        return Done;
    }

    /// <summary>The level that counts for a module.</summary>
    [Rpc("dbg.get_mod_level")]
    public RpcValue LevelOf(string module) => (int)server.Log.LevelOf(module);

    /// <summary>The syslog facility that counts for a module.</summary>
    [Rpc("dbg.get_mod_facility")]
    public RpcValue FacilityOf(string module) =>
        server.Log.Modules?.Facilities.GetValueOrDefault(module) ?? process.LogFacility.Name;

    private static (string Module, string Value) Split(string setting, string example) =>
        setting.Split('=', 2, StringSplitOptions.TrimEntries) is [{ Length: > 0 } module, var value]
            ? (module, value)
            : throw new ConfigException($"`{setting}` is not a module with its value", $"write it as {example}");

    private ImmutableDictionary<string, T> Store<T>(ImmutableDictionary<string, T> known, string module, T value) =>
        HashSize > 0 && (known.Count < MaxModules || known.ContainsKey(module))
            ? known.SetItem(module, value)
            : throw new RpcException(500, "cannot store parameter");

    private void Apply()
    {
        if (_isStarted)
        {
            var settings = new ModuleLogSettings(UsesLevels ? _levels : [], UsesFacilities ? _facilities : []);
            server.Log.Modules = settings.Levels.IsEmpty && settings.Facilities.IsEmpty ? null : settings;
        }
    }
}
