using System.Runtime.InteropServices;

namespace Tandem.Cli.Hosting;

/// <summary>Waits for SIGTERM, SIGINT or a management command that ends the server.</summary>
internal sealed class Signals : IDisposable
{
    private readonly TaskCompletionSource _raised = new();
    private readonly List<PosixSignalRegistration> _handlers = [];

    /// <param name="reload">What SIGHUP does.</param>
    public Signals(Action reload)
    {
        Handle(PosixSignal.SIGTERM, Raise);
        Handle(PosixSignal.SIGINT, Raise);
        if (!OperatingSystem.IsWindows())
        {
            Handle(PosixSignal.SIGHUP, reload);

            // Kamailio outlives these, and log rotation scripts send them.
            Handle((PosixSignal)Posix.UserSignal1, null);
            Handle((PosixSignal)Posix.UserSignal2, null);
        }
    }

    public Task Raised => _raised.Task;

    public void Raise() => _raised.TrySetResult();

    public void Dispose() => _handlers.ForEach(handler => handler.Dispose());

    private void Handle(PosixSignal signal, Action? action) =>
        _handlers.Add(PosixSignalRegistration.Create(signal, context =>
        {
            context.Cancel = true;
            action?.Invoke();
        }));
}
