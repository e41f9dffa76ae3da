using Tandem.Net;

namespace Tandem.Data.Tests;

/// <summary>What a server that hangs, or is full, sees of the pool.</summary>
public sealed class ConnectionPoolTests : IDisposable
{
    private const int PoolSize = 8;

    private readonly MemoryNetwork _network = new();
    private readonly FakeServer _server = new() { Limit = TimeSpan.FromMilliseconds(100) };
    private readonly EventLoop _loop;
    private readonly Database _database;

    public ConnectionPoolTests()
    {
        _loop = _network.CreateLoops(1)[0];
        _database = new Database(_server, _network, PoolSize, "version");
    }

    [Fact]
    public void An_attempt_to_connect_keeps_its_turn_after_its_query_has_failed()
    {
        _network.BlockingDelay = TimeSpan.FromSeconds(3);

        List<QueryResult> results = Ask(100);
        Wait(5000);

        Assert.Equal(100, results.Count(result => result.Failure == Failure.TimedOut));
        Assert.Equal(ConnectionPool.OpenedAtOnce, _server.Attempts);
    }

    [Fact]
    public void A_connection_that_comes_too_late_serves_the_next_query()
    {
        _network.BlockingDelay = TimeSpan.FromSeconds(1);
        Ask(1);
        Wait(1000);

        Assert.Null(Assert.Single(Ask(1)).Error);
        Assert.Equal(1, _server.Attempts);
    }

    [Fact]
    public void A_connection_counts_until_its_abandoned_query_has_ended()
    {
        _server.Freeze();

        List<QueryResult> results = Ask(100);
        Wait(100);

        Assert.Equal(100, results.Count(result => result.Failure == Failure.TimedOut));
        Assert.Equal(PoolSize, _server.Attempts);

        _loop.Post(_server.Thaw);
        Wait(1);
        Assert.Equal(0, _server.Connections);
        Assert.Null(Assert.Single(Ask(1)).Error);
    }

    [Fact]
    public void Queries_that_never_end_do_not_keep_the_pool_from_a_standby()
    {
        _server.Freeze();
        Ask(PoolSize);
        _server.FailOver();

        Wait(100 + (int)ConnectionPool.Lingering.TotalMilliseconds);

        Assert.Null(Assert.Single(Ask(1)).Error);
    }

    [Fact]
    public void A_full_server_is_reached_over_a_connection_that_the_pool_has_idle()
    {
        _server.Room = 1;
        Ask(1);

        using Connection own = _database.Open();

        Assert.Equal(1, own.Execute($"select 1"));
        Assert.Equal(1, _server.Connections);
    }

    [Fact]
    public void A_server_that_stays_full_is_reported()
    {
        _server.Room = 0;

        Assert.Equal(Failure.ServerFull, Assert.Throws<DatabaseException>(_database.Open).Failure);
    }

    [Fact]
    public void A_server_that_is_full_for_a_moment_is_asked_again()
    {
        var server = new FakeServer { Refusals = 1 };
        using var database = new Database(server, _network, PoolSize, "version");

        using Connection own = database.Open();

        Assert.Equal((2, 1), (server.Attempts, server.Connections));
    }

    public void Dispose()
    {
        _database.Dispose();
        _network.Stop();
    }

    /// <summary>Makes a query each 10 ms. The list fills as they end.</summary>
    private List<QueryResult> Ask(int count)
    {
        List<QueryResult> results = [];
        async Task AskAsync() => results.Add(await _database.QueryAsync(_loop, $"select 1"));
        for (int query = 0; query < count; query++)
        {
            _loop.Post(() => _ = AskAsync());
            Wait(10);
        }

        return results;
    }

    private void Wait(int milliseconds) => _network.Advance(TimeSpan.FromMilliseconds(milliseconds));

    private sealed class FakeServer() : Driver(DatabaseUrl.Parse("mysql://127.0.0.1/fake").OrThrow())
    {
        private TaskCompletionSource<QueryResult>? _frozen;

        public int Room { get; set; } = int.MaxValue;

        /// <summary>So many of the first attempts find it full.</summary>
        public int Refusals { get; init; }

        public int Attempts { get; private set; }

        public int Connections { get; private set; }

        public void Freeze() => _frozen = new TaskCompletionSource<QueryResult>();

        public void Thaw() => _frozen!.SetResult(new QueryResult());

        /// <summary>New queries are answered, and those that hang never are.</summary>
        public void FailOver() => _frozen = null;

        public override Task<Connection> OpenAsync()
        {
            if (++Attempts <= Refusals || Connections == Room)
            {
                return Task.FromException<Connection>(new DatabaseException("it is full", Failure.ServerFull));
            }

            Connections++;
            return Task.FromResult<Connection>(new FakeConnection(this));
        }

        private sealed class FakeConnection(FakeServer server) : Connection
        {
            public override SqlDialect Dialect => SqlDialect.MySql;

            public override bool InTransaction => false;

            protected override long Execute(ReadOnlyMemory<byte> sql, Action<Row>? onRow) => 1;

            protected override ValueTask<QueryResult> QueryAsync(ReadOnlyMemory<byte> sql, Deadline deadline) =>
                WithinAsync(server._frozen?.Task ?? Task.FromResult(new QueryResult()), deadline);

            protected override void Interrupt(EventLoop loop)
            {
                // A server that hangs takes no notice.
            }

            protected override void Close() => server.Connections--;
        }
    }
}
