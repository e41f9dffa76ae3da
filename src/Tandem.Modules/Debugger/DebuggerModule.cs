using Tandem.Modules.Core;
using Tandem.Modules.Xlog;
using Tandem.Proxy.Rpc;
using Tandem.Script.Binding;
using Tandem.Script.Runtime;

namespace Tandem.Modules.Debugger;

/// <summary>The trace of the script in the log, and what each worker is set to do.</summary>
[Module(Name, About = "Logs each action of the script, steps through a call, and gives modules log levels of their own.")]
[NoEffect("step_usleep", "step_loops", "cfgpkgcheck")]
[Refused(MemberKind.Parameter, "there is no cfgt; use `tandem test --record`", "cfgtest", Unless = "0")]
internal sealed class DebuggerModule(Server server, Scope scope, ProxyEvents events) : Module
{
    public const string Name = "debugger";

    private readonly Lazy<ScriptActions> _actions = new(() => new ScriptActions(scope.Code));
    private DebuggedWorker[] _workers = [];
    private LogAuthor _author = new(Name);

    /// <summary>Whether each action of the script is logged. <c>dbg.trace</c> changes it.</summary>
    [Parameter("cfgtrace")]
    public bool Traces { get; set; }

    /// <summary>With 1, the trace leaves out the config's path.</summary>
    [Parameter("cfgtrace_format")]
    public int Format { get; set; }

    /// <summary>The level of the trace's lines.</summary>
    [Parameter("log_level")]
    public int Level { get; set; } = (int)LogLevel.Error;

    /// <summary>What the trace's lines show in place of their level's name.</summary>
    [Parameter("log_level_name")]
    public string? LevelName { get; set; }

    /// <summary>The syslog facility of the trace, if it is not the server's.</summary>
    [Parameter("log_facility")]
    public SyslogFacility? Facility { get; set; }

    /// <summary>What starts each line of the trace.</summary>
    [Parameter("log_prefix")]
    public string Prefix { get; set; } = "*** cfgtrace:";

    /// <summary>Whether each assignment is logged with its value, at the debug level.</summary>
    [Parameter("log_assign")]
    public bool LogsAssignments { get; set; }

    /// <summary>Whether <c>dbg.reset_msgid</c> may be used.</summary>
    [Parameter("reset_msgid")]
    public bool ResetsMessageIds { get; set; }

    public IReadOnlyList<DebuggedWorker> Workers => _workers;

    public ScriptActions Actions => _actions.Value;

    public override void Start()
    {
        _author = new LogAuthor(Name, LevelName);
        _workers = [.. server.Workers.Select(worker => new DebuggedWorker(worker) { Traces = Traces })];
        Follow();
    }

    /// <summary>Each worker, with its number as its pid. In <c>set</c>, 1 is the trace and 2 the breakpoints.</summary>
    [Rpc("dbg.ls", "dbg.list")]
    public RpcValue List(int pid = 0) => new RpcSequence(Choose(pid).Select(worker => new RpcStruct
    {
        { "entry", worker.Number },
        { "pid", worker.Number },
        { "set", (worker.Traces ? 1 : 0) | (worker.Breaks ? 2 : 0) },
        { "state", worker.Stopped is null ? 0 : 1 },
        { "in.pid", 0 },
        { "in.cmd", 0 },
    }));

    /// <summary>Turns the trace <c>on</c> or <c>off</c>, for all workers or one.</summary>
    [Rpc("dbg.trace")]
    public RpcValue SetTrace(string command = "", int pid = 0)
    {
        if (command is not ("on" or "off"))
        {
            throw new RpcException(500, command == "" ? "Config trace command missing" : "Unknown trace command");
        }

        Array.ForEach(Choose(pid), worker => worker.Traces = command == "on");
        Follow();
        return "200 ok";
    }

    /// <summary>Makes <c>$mi</c> count from 1 again.</summary>
    [Rpc("dbg.reset_msgid")]
    public async ValueTask<RpcValue> ResetMessageIdsAsync()
    {
        if (!ResetsMessageIds)
        {
            throw new RpcException(500, "reset_msgid is 0. Set it to 1 to enable.");
        }

        foreach (Worker worker in server.Workers)
        {
            await worker.InvokeAsync(() => new ValueTask<long>(worker.MessageCount = 0));
        }

        return "200 ok";
    }

    /// <summary>The worker of a number. The process's own pid, like none, stands for all.</summary>
    /// <exception cref="RpcException">There is no such worker.</exception>
    public DebuggedWorker[] Choose(int pid) => pid switch
    {
        > 0 when pid <= _workers.Length => [_workers[pid - 1]],
        _ when pid == 0 || pid == Environment.ProcessId => _workers,
        _ => throw new RpcException(500, "No such pid"),
    };

    // With nothing to log, no run is even shown to the module.
    private void Follow()
    {
        events.RunStarted -= Attach;
        if (LogsAssignments || Array.Exists(_workers, worker => worker.Traces))
        {
            events.RunStarted += Attach;
        }
    }

    private void Attach(Run run)
    {
        if (_workers[run.Worker.Index].Traces && run.Logs((LogLevel)Level, Name))
        {
            run.Trace += step => LogActions(run, step);
        }

        if (LogsAssignments && run.Logs(LogLevel.Debug, Name))
        {
            run.Trace += step => LogAssignment(run, step);
        }
    }

    private void LogActions(Run run, TraceStep step)
    {
        // Each instruction gives one step of these kinds, and may give others.
        if (step.Kind
            is not (TraceKind.Begin or TraceKind.Condition or TraceKind.Leave or TraceKind.Exit or TraceKind.Drop))
        {
            return;
        }

        foreach (ScriptAction action in Actions.At(step.Place))
        {
            string file = (Format & 1) == 0 ? $" c=[{action.Span.File.Path}]" : "";
            string route = ScriptActions.NameOf(run.Kind, step.Place.Route);
            string line = $"{Prefix}dbg_cfg_trace(): {route}{file} l={action.Span.Line} {action}";
            run.Emit(XlogLevel.Shown((LogLevel)Level), "", Text.From(line), Facility?.Name, _author);
        }
    }

    private static void LogAssignment(Run run, TraceStep step)
    {
        if (step.Kind == TraceKind.Assign)
        {
            string value = step.Value.IsNull ? "$null" : step.Value.IsText ? $"\"{step.Value}\"" : $"{step.Value}";
            run.Log(LogLevel.Debug, Name, $"{step.Place.Subject}:{value}");
        }
    }
}
