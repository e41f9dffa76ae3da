namespace Tandem.WebConsole.Http;

/// <summary>What a supervisor and a load balancer ask.</summary>
internal sealed class HealthEndpoints(Server server)
{
    private readonly Lock _lock = new();
    private Task[] _pings = [];

    /// <summary><c>/healthz</c>: whether each worker takes its turn.</summary>
    public async Task<Answer> HealthAsync()
    {
        // Loading large tables is no reason to be restarted.
        if (server.Program is null)
        {
            return Answer.Text(StatusCodes.Status200OK, "starting");
        }

        Task[] pings = Ping();
        await Task.WhenAll(pings).WaitAsync(ConsoleLimits.WorkerTime)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        int stuck = Array.FindIndex(pings, ping => !ping.IsCompleted);
        return stuck < 0
            ? Answer.Text(StatusCodes.Status200OK, "ok")
            : Answer.Text(StatusCodes.Status503ServiceUnavailable, $"worker {stuck} does not answer");
    }

    /// <summary><c>/readyz</c>: whether new calls should be sent here.</summary>
    public Answer Readiness() => server.IsReady
        ? Answer.Text(StatusCodes.Status200OK, "ready")
        : Answer.Text(StatusCodes.Status503ServiceUnavailable, "not ready");

    // A worker has one ping at a time, so they do not pile up behind one that is stuck.
    private Task[] Ping()
    {
        lock (_lock)
        {
            _pings = [.. server.Workers.Select(worker => Pending(worker) ?? Post(worker))];
            return _pings;
        }
    }

    private Task? Pending(Worker worker) =>
        _pings.ElementAtOrDefault(worker.Index) is { IsCompleted: false } ping ? ping : null;

    private static Task Post(Worker worker)
    {
        var answered = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        worker.Loop.Post(answered.SetResult);
        return answered.Task;
    }
}
