namespace Tandem.Modules.Dispatcher;

/// <summary>What outlasts a program.</summary>
internal sealed class DispatcherState
{
    private volatile int _pingState = 1;

    /// <summary>0 while probes are switched off.</summary>
    public int PingState => _pingState;

    public CallLoads Loads { get; } = new();

    public static DispatcherState Of(Server server) => server.State("dispatcher", () => new DispatcherState());

    /// <summary>Gives the state before.</summary>
    public int SetPingState(int state) => Interlocked.Exchange(ref _pingState, state);
}
