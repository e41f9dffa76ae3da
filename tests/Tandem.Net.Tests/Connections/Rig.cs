using System.Collections.Concurrent;

namespace Tandem.Net.Tests;

public enum NetworkKind
{
    Memory,
    Native,
    Portable,
}

/// <summary>A started network of three loops, driven the same way whether it is real or in memory.</summary>
internal sealed class Rig : IDisposable
{
    public static readonly Endpoint AnyPort = new(IpAddress.Loopback, 0);

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    public Rig(NetworkKind kind)
    {
        Network = kind == NetworkKind.Memory ? new MemoryNetwork() : new SystemNetwork(kind == NetworkKind.Portable);
        Network.OnError = Errors.Enqueue;
        Network.CreateLoops(3);
        Network.Start();
    }

    public Network Network { get; }

    public MemoryNetwork Memory => (MemoryNetwork)Network;

    public IReadOnlyList<EventLoop> Loops => Network.Loops;

    /// <summary>A test that expects one takes it out.</summary>
    public ConcurrentQueue<Exception> Errors { get; } = new();

    public void Dispose()
    {
        Network.Stop();
        Assert.Empty(Errors);
    }

    public T On<T>(EventLoop loop, Func<T> work)
    {
        var task = new Task<T>(work);
        loop.Post(() => task.RunSynchronously(TaskScheduler.Default));
        Until(() => task.IsCompleted);
        return task.GetAwaiter().GetResult();
    }

    public void On(EventLoop loop, Action work) => On(loop, () =>
    {
        work();
        return true;
    });

    public void Until(Func<bool> condition)
    {
        if (Network is not MemoryNetwork memory)
        {
            Assert.True(SpinWait.SpinUntil(condition, Patience), "It did not happen in time.");
            return;
        }

        TimeSpan end = memory.Elapsed + Patience;
        for (memory.RunUntilIdle(); !condition(); memory.Advance(TimeSpan.FromMilliseconds(10)))
        {
            Assert.True(memory.Elapsed < end, "It did not happen in time.");
        }
    }

    /// <summary>Until every connection has let go of its socket, after which no handler can be called.</summary>
    public void UntilReleased() => Until(() => Loops.All(loop => On(loop, () => loop.Connections.Count == 0)));

    /// <summary>On the first loop.</summary>
    public ConnectionListener Listen(IConnectionHandler handler, ConnectionOptions options = null) =>
        On(Loops[0], () => Loops[0].Listen(AnyPort, options ?? new(), handler));

    /// <summary>On the second loop.</summary>
    public Connection Connect(Endpoint remote, IConnectionHandler handler, ConnectionOptions options = null) =>
        On(Loops[1], () => Loops[1].Connect(AnyPort, remote, options ?? new(), handler));
}
