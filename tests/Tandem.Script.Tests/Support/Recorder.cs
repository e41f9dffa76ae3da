using Tandem.Script.Binding;
using Tandem.Script.Runtime;

namespace Tandem.Script.Tests;

/// <summary>A machine that knows no SIP, and notes what a script says and what goes wrong.</summary>
internal sealed class Recorder : Machine
{
    public Recorder(Scope scope, Locals? locals = null) => Begin(scope, locals ?? new Locals());

    public List<string> Said { get; } = [];

    public List<string> Errors { get; } = [];

    /// <summary>What the last <c>wait()</c> waits for.</summary>
    public TaskCompletionSource<int> Pending { get; set; }

    public override void Error(string message) => Errors.Add($"{Place?.Span}: {message}");

    public void Finish() => End();

    /// <summary>Lets the waiting call return, and the run go on, on this thread.</summary>
    public void Resume(int code) => Pending.SetResult(code);

    protected override void Crash(Exception fault) =>
        throw new InvalidOperationException("The machine crashed.", fault);
}
