namespace Tandem.Proxy;

/// <summary>A run that is used inside another's work, and goes back to its worker when disposed of.</summary>
internal readonly struct RunLease(Run run) : IDisposable
{
    public Run Run => run;

    public void Dispose() => run.Worker.Complete(run, default);
}
