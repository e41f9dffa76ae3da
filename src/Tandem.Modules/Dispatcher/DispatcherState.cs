namespace Tandem.Modules.Dispatcher;

/// <summary>What outlasts a program.</summary>
internal sealed class DispatcherState
{
    private volatile DestinationTable? _table;
    private volatile int _pingState = 1;

    /// <summary>The latest of any program, whose states the next program takes over.</summary>
    public DestinationTable? Table
    {
        get => _table;
        set => _table = value;
    }

    /// <summary>0 while probes are switched off.</summary>
    public int PingState => _pingState;

    public CallLoads Loads { get; } = new();

    public static DispatcherState Of(Server server) => server.State("dispatcher", () => new DispatcherState());

    /// <summary>Gives the state before.</summary>
    public int SetPingState(int state) => Interlocked.Exchange(ref _pingState, state);
}
