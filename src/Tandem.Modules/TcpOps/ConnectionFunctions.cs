namespace Tandem.Modules.TcpOps;

/// <summary>Acts on the message's connection, or on the one whose id comes first.</summary>
[Module("tcpops")]
internal static class ConnectionFunctions
{
    // What Linux takes.
    private const int MaxSeconds = 32767;
    private const int MaxProbes = 127;

    /// <summary>Whether the connection of an id is open.</summary>
    [Function("tcp_conid_alive")]
    public static bool IsAlive(Run run, int id) => run.Server.Connections.Find(id) is { Link.IsOpen: true };

    /// <summary>1 if the connection of an id is open, 3 while it is being opened, and -1 if there is none.</summary>
    [Function("tcp_conid_state")]
    public static int StateOf(Run run, int id) =>
        run.Server.Connections.Find(id) is not { } connection ? -1 : connection.Link.HasOpened ? 1 : 3;

    /// <summary>
    /// Has the system probe the message's connection after so many idle seconds, and give it up after a count of
    /// unanswered probes with an interval of seconds. 0 leaves a setting as it is.
    /// </summary>
    [Function("tcp_keepalive_enable")]
    public static int EnableKeepAlive(Run run, int idle, int count, int interval) =>
        SetKeepAlive(run, null, idle, count, interval);

    /// <summary>The same for the connection of an id.</summary>
    [Function("tcp_keepalive_enable")]
    public static int EnableKeepAliveOf(Run run, int id, int idle, int count, int interval) =>
        SetKeepAlive(run, id, idle, count, interval);

    /// <summary>Ends the system's probes on the message's connection, or on that of an id.</summary>
    [Function("tcp_keepalive_disable")]
    public static bool DisableKeepAlive(Run run, int? id = null)
    {
        SipConnection? connection = Find(run, id);
        connection?.Link.SetKeepAlive(new TcpTuning { KeepsAlive = false });
        return connection is not null;
    }

    /// <summary>Replaces <c>tcp_connection_lifetime</c> for the message's connection.</summary>
    [Function("tcp_set_connection_lifetime")]
    public static int SetLifetime(Run run, int seconds) => SetIdleTimeout(run, null, seconds);

    /// <summary>The same for the connection of an id. If there is none, the script ends.</summary>
    [Function("tcp_set_connection_lifetime")]
    public static int SetLifetimeOf(Run run, int id, int seconds) => SetIdleTimeout(run, id, seconds);

    /// <summary>Closes the message's connection, or that of an id, once what is queued has left.</summary>
    [Function("tcp_close_connection")]
    public static bool Close(Run run, int? id = null)
    {
        SipConnection? connection = Find(run, id);
        connection?.Close();
        return connection is not null;
    }

    /// <summary>Names the connection that the request is to take, as <c>lookup()</c> does.</summary>
    [Function("tcp_set_otcpid")]
    public static void Choose(Run run, int id) => run.Target.ConnectionId = id;

    /// <summary>Unless it is 0, the request takes that connection even if its URI leads to another host.</summary>
    [Function("tcp_set_otcpid_flag")]
    public static void Force(Run run, int isOn) =>
        run.Marks = isOn == 0 ? run.Marks & ~MessageMarks.ForceConnection : run.Marks | MessageMarks.ForceConnection;

    /// <summary>Null, with the reason logged, if there is none.</summary>
    internal static SipConnection? Find(Run run, int? id)
    {
        SipConnection? connection = run.Server.Connections.Find(id ?? run.ConnectionId);
        if (connection is null)
        {
            run.Error(id is null ? "the message has no open connection" : $"there is no connection {id}");
        }

        return connection;
    }

    // In two functions of Kamailio an unknown id ends the script (flow tcpops/unknown-id-ends-the-script).
    internal static int CodeForAbsent(int? id) => id is null ? -1 : 0;

    private static int SetKeepAlive(Run run, int? id, int idle, int count, int interval)
    {
        if (idle is < 0 or > MaxSeconds || interval is < 0 or > MaxSeconds || count is < 0 or > MaxProbes)
        {
            return run.Fail($"the times go from 0 to {MaxSeconds} seconds, and the count from 0 to {MaxProbes}");
        }

        SipConnection? connection = Find(run, id);
        connection?.Link.SetKeepAlive(new TcpTuning
        {
            KeepsAlive = true,
            KeepAliveIdleSeconds = idle,
            KeepAliveCount = count,
            KeepAliveIntervalSeconds = interval,
        });
        return connection is null ? -1 : 1;
    }

    private static int SetIdleTimeout(Run run, int? id, int seconds)
    {
        if (Find(run, id) is not { } connection)
        {
            return CodeForAbsent(id);
        }

        if (seconds < 0)
        {
            return run.Fail($"a lifetime cannot be {seconds}");
        }

        connection.Link.SetIdleTimeout(TimeSpan.FromSeconds(seconds));
        return 1;
    }
}
