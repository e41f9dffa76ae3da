namespace Tandem.Modules.Debugger;

/// <summary>What the debugger has set for one worker. Only that worker may touch its runs.</summary>
internal sealed class DebuggedWorker(Worker worker)
{
    private volatile bool _traces;
    private volatile bool _breaks;
    private volatile StoppedRun? _stopped;

    public Worker Worker => worker;

    /// <summary>From 1, as the log counts.</summary>
    public int Number => worker.Index + 1;

    public bool Traces
    {
        get => _traces;
        set => _traces = value;
    }

    public bool Breaks
    {
        get => _breaks;
        set => _breaks = value;
    }

    /// <summary>The run that is being stepped through, stopped or not. The worker's other runs do not stop.</summary>
    public Run? Stepped { get; set; }

    public StoppedRun? Stopped
    {
        get => _stopped;
        set => _stopped = value;
    }
}

/// <summary>A run that is parked before a call.</summary>
internal sealed record StoppedRun(Run Run, ScriptAction Action)
{
    /// <summary>Completing it lets the run go on.</summary>
    public TaskCompletionSource Release { get; } = new();

    public override string ToString() => $"[{Action.Span.File.Path}:{Action.Span.Line}] {Action}";
}
