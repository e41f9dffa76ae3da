using Tandem.Proxy.Rpc;
using Tandem.Script.Binding;
using Tandem.Script.Runtime;
using Tandem.Script.Variables;

namespace Tandem.Modules.Debugger;

/// <summary>Stops a run before each function. It is parked, so only its own call waits.</summary>
[Module(DebuggerModule.Name)]
internal sealed class Breakpoints(DebuggerModule debugger, Scope scope) : Module
{
    /// <summary>After this, a stopped run goes on and its worker's breakpoints are turned off.</summary>
    public static readonly TimeSpan LongestStop = TimeSpan.FromMinutes(10);

    private const string Done = "200 ok";

    private bool _isPatched;

    /// <summary>Whether each worker stops its first message before a function. <c>dbg.bp</c> changes it.</summary>
    [Parameter("breakpoint")]
    public bool Breaks { get; set; }

    /// <summary>Marks a place, and is true. As in Kamailio it stops nothing by itself.</summary>
    [Function("dbg_breakpoint")]
    public static bool Mark(int mode) => true;

    public override void Start() => Set(debugger.Workers, Breaks);

    // No command could reach a run of this program any more.
    public override void Stop() => Set(debugger.Workers, false);

    /// <summary>
    /// Controls the breakpoints: <c>on</c>, <c>off</c> and <c>release</c> for all workers or one; and for one,
    /// <c>keep</c>, <c>show</c>, <c>next</c>, <c>move</c>, and <c>eval</c> or <c>log</c> of a variable.
    /// </summary>
    [Rpc("dbg.bp")]
    public async ValueTask<RpcValue> ControlAsync(string command = "", int pid = 0, string variable = "")
    {
        switch (command)
        {
            case "on" or "off":
                Set(debugger.Choose(pid), command == "on");
                return Done;
            case "release":
                Set(debugger.Choose(pid).Where(worker => worker.Stopped is null), false);
                return Done;
            case "keep":
                Set(debugger.Workers.Except([ChooseOne(pid)]), false);
                return Done;
            case "eval" or "log" when variable == "":
                throw new RpcException(500, pid == 0 ? "Missing pid parameter" : "pv param missing");
            case "show" or "next" or "move" or "eval" or "log":
                DebuggedWorker chosen = ChooseOne(pid);
                return await chosen.Worker.InvokeAsync(() => new ValueTask<string>(Control(chosen, command, variable)));
            default:
                throw new RpcException(500, command == "" ? "Config breakpoint command missing" : "Unknown inner command");
        }
    }

    private static void Resume(DebuggedWorker worker)
    {
        StoppedRun? stopped = worker.Stopped;
        worker.Stopped = null;
        stopped?.Release.TrySetResult();
    }

    private DebuggedWorker ChooseOne(int pid) => pid == 0
        ? throw new RpcException(500, "Missing pid parameter")
        : debugger.Choose(pid).OrderBy(worker => worker.Stopped is null).First();

    private void Set(IEnumerable<DebuggedWorker> workers, bool breaks)
    {
        if (breaks)
        {
            Patch();
        }

        foreach (DebuggedWorker worker in workers.Where(worker => worker.Breaks != breaks))
        {
            worker.Breaks = breaks;
            if (!breaks)
            {
                worker.Worker.Loop.Post(() => Resume(worker));
            }
        }
    }

    // Until breakpoints are first asked for, the program is as it would be without this module.
    private void Patch()
    {
        if (Interlocked.Exchange(ref _isPatched, true))
        {
            return;
        }

        foreach (Instruction instruction in scope.Code)
        {
            if (instruction.Invocation is { } call)
            {
                instruction.Invocation = machine => Invoke((Run)machine, call);
            }
        }
    }

    private int Invoke(Run run, Invocation call)
    {
        // The start-up routes hold back every message, and so do not stop; nor does any other route without one.
        DebuggedWorker worker = debugger.Workers[run.Worker.Index];
        bool stops = worker.Breaks && (worker.Stepped ?? run) == run && !run.Has(MessageMarks.Placeholder);
        return stops ? run.Await(StopAsync(worker, run, call)) : call(run);
    }

    private async ValueTask<int> StopAsync(DebuggedWorker worker, Run run, Invocation call)
    {
        var stopped = new StoppedRun(run, debugger.Actions.At(run.Place!)[^1]);
        if (worker.Stepped is null)
        {
            worker.Stepped = run;
            run.State<Stepping>().Worker = worker;
            (ScriptAction action, string file) = (stopped.Action, stopped.Action.Span.File.Path);
            Log(run, $"breakpoint hit: p=[{worker.Number}] c=[{file}] l={action.Span.Line} {action}");
        }

        worker.Stopped = stopped;
        if (!await worker.Worker.Loop.EndsWithinAsync(stopped.Release.Task, LongestStop))
        {
            worker.Breaks = false;
            worker.Stopped = null;
            Log(run, $"no command came for {LongestStop.TotalMinutes} minutes, so the breakpoints are off");
        }

        return await run.InvokeAsync(call);
    }

    private string Control(DebuggedWorker worker, string command, string variable)
    {
        StoppedRun stopped = worker.Stopped ?? throw new RpcException(500, "No call is stopped there");
        switch (command)
        {
            case "show":
                return $"at bkp {stopped}";
            case "next":
                Resume(worker);
                return $"exec {stopped}";
            case "move":
                worker.Breaks = false;
                Resume(worker);
                return Done;
            case "eval":
                return Evaluate(stopped.Run, variable);
            default:
                Log(stopped.Run, Evaluate(stopped.Run, variable));
                return Done;
        }
    }

    private string Evaluate(Run run, string name)
    {
        if (!Variable.Parse(Text.From(name), scope).TryGet(out Variable? variable, out Refusal? refusal))
        {
            throw new RpcException(400, refusal.Message);
        }

        Value value = variable.Evaluate(run);
        return value.IsNull ? $"{name} : t=null" : $"{name} : t={(value.IsText ? "str" : "int")} v={value}";
    }

    private void Log(Run run, string text) => run.Log((LogLevel)debugger.Level, DebuggerModule.Name, text);

    /// <summary>Lets the worker's next run stop, once this one has ended.</summary>
    private sealed class Stepping : RunState
    {
        public DebuggedWorker? Worker { get; set; }

        public override void Reset()
        {
            Worker?.Stepped = null;
            Worker = null;
        }
    }
}
