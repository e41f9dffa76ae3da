using Tandem.Data.Holding;

namespace Tandem.Modules.Corex;

/// <param name="Failure">Why it was not done; null if it was.</param>
internal readonly record struct FileOutcome(byte[] Content, string? Failure = null)
{
    public static FileOutcome Failed(string reason) => new([], reason);
}

/// <summary>
/// Reads and writes whole files away from the workers. The uses of one path take turns, so none sees half a write.
/// </summary>
/// <param name="held">If there is one, no file is written, and reads see the latest writes.</param>
internal sealed class FileQueue(Network network, HeldWrites? held = null)
{
    /// <summary>The reads and writes that may be under way or waiting; one more fails at once.</summary>
    public const int MaxPending = 256;

    /// <summary>The files that are remembered while writes are held back; the oldest makes way.</summary>
    public const int MaxHeld = 64;

    /// <summary>The longest file that is read: the longest string of a script.</summary>
    public const int MaxLength = Text.MaxLength;

    /// <summary>After this the caller is told of a failure, though the work cannot be stopped.</summary>
    public static readonly TimeSpan Timeout = TimeSpan.FromSeconds(5);

    private readonly Dictionary<string, Task> _lastUses = [];
    private readonly OrderedDictionary<string, byte[]> _heldFiles = [];
    private readonly Lock _lock = new();
    private int _pending;

    public static FileQueue Of(Server server) =>
        server.State("corex", () => new FileQueue(server.Network, server.Options.HeldWrites));

    public Task<FileOutcome> ReadAsync(Worker worker, string path) =>
        RunAsync(worker, path, () => Recall(path) ?? Read(path));

    /// <summary>Replaces the file, or makes it.</summary>
    public Task<FileOutcome> WriteAsync(Worker worker, string path, byte[] content) => RunAsync(
        worker, path, () => held is null || held.IsScratch(path) ? Write(path, content) : Hold(held, path, content));

    // The length that the system states is not asked, since a device or a file in /proc has none.
    private static FileOutcome Read(string path)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        using var content = new MemoryStream();
        Span<byte> chunk = stackalloc byte[4096];
        while (content.Length <= MaxLength && file.Read(chunk) is > 0 and var count)
        {
            content.Write(chunk[..count]);
        }

        return content.Length > MaxLength
            ? FileOutcome.Failed($"it is longer than {MaxLength} bytes")
            : new FileOutcome(content.ToArray());
    }

    private static FileOutcome Write(string path, byte[] content)
    {
        using var file = new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.ReadWrite);
        file.Write(content);
        return new FileOutcome([]);
    }

    private static FileOutcome Attempt(Func<FileOutcome> work)
    {
        try
        {
            return work();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return FileOutcome.Failed(error.Message);
        }
    }

    private FileOutcome? Recall(string path)
    {
        lock (_lock)
        {
            return _heldFiles.TryGetValue(path, out byte[]? content) ? new FileOutcome(content) : null;
        }
    }

    private FileOutcome Hold(HeldWrites writes, string path, byte[] content)
    {
        writes.Note(isSeen: true);
        lock (_lock)
        {
            _heldFiles[path] = content;
            if (_heldFiles.Count > MaxHeld)
            {
                _heldFiles.RemoveAt(0);
            }
        }

        return new FileOutcome([]);
    }

    private async Task<FileOutcome> RunAsync(Worker worker, string path, Func<FileOutcome> work)
    {
        var turn = new TaskCompletionSource();
        Task? earlier;
        lock (_lock)
        {
            if (_pending == MaxPending)
            {
                return FileOutcome.Failed($"{MaxPending} reads and writes of files are waiting already");
            }

            _pending++;
            earlier = _lastUses.GetValueOrDefault(path);
            _lastUses[path] = turn.Task;
        }

        Task<FileOutcome> use = TakeTurnAsync(path, earlier ?? Task.CompletedTask, turn, work);
        return await worker.Loop.EndsWithinAsync(use, Timeout)
            ? await use
            : FileOutcome.Failed($"it took more than {Timeout.TotalSeconds} seconds");
    }

    private async Task<FileOutcome> TakeTurnAsync(
        string path, Task earlier, TaskCompletionSource turn, Func<FileOutcome> work)
    {
        try
        {
            await earlier;
            return await network.RunBlocking(() => Attempt(work));
        }
        finally
        {
            lock (_lock)
            {
                _pending--;
                if (_lastUses[path] == turn.Task)
                {
                    _lastUses.Remove(path);
                }
            }

            turn.SetResult();
        }
    }
}
