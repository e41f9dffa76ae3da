using System.Text;

namespace Tandem.Scenarios.Traces;

/// <param name="RingSize">The size at which a log starts afresh; 0 for none.</param>
/// <param name="RingFiles">How many full ones are kept.</param>
/// <param name="MaxSize">The size at which it stops; 0 for none.</param>
internal sealed record LogLimits(long RingSize = 0, int RingFiles = 0, long MaxSize = 0);

/// <summary>
/// A log or a CSV file that any worker may write. Each entry goes out whole and at once, for whoever follows it.
/// </summary>
/// <param name="complain">Told once if the file cannot be written, after which it is off.</param>
internal sealed class TraceFile(
    string path, bool overwrites, LogLimits limits, Func<DateTimeOffset> clock, Action<string> complain)
{
    private readonly Lock _lock = new();
    private readonly Queue<string> _full = new();
    private FileStream? _stream;
    private bool _hasBegun;
    private long _size;
    private volatile bool _isOn;

    public bool IsOn => _isOn;

    /// <summary>What the file begins with. One that has this is not made until there is an entry.</summary>
    public string? Heading { get; init; }

    /// <exception cref="ScenarioException">The file cannot be made.</exception>
    public void TurnOn()
    {
        lock (_lock)
        {
            if (Heading is null && Attempt(() => _stream ??= Open()) is { } problem)
            {
                throw new ScenarioException(problem);
            }

            _isOn = true;
        }
    }

    public void TurnOff()
    {
        lock (_lock)
        {
            _isOn = false;
            _stream?.Dispose();
            _stream = null;
        }
    }

    public void Write(string entry)
    {
        if (_isOn)
        {
            Write(Encoding.UTF8.GetBytes(entry));
        }
    }

    public void Write(byte[] entry)
    {
        string? problem;
        lock (_lock)
        {
            problem = _isOn ? Attempt(() => Append(entry)) : null;
        }

        if (problem is not null)
        {
            TurnOff();
            complain(problem);
        }
    }

    private string? Attempt(Action work)
    {
        try
        {
            work();
            return null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return $"cannot write {path}: {error.Message}";
        }
    }

    private FileStream Open()
    {
        FileMode mode = overwrites && !_hasBegun ? FileMode.Create : FileMode.Append;
        var stream = new FileStream(
            path, mode, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
        stream.Write(Encoding.UTF8.GetBytes(_hasBegun ? "" : Heading ?? ""));
        _hasBegun = true;
        return stream;
    }

    private void Append(byte[] entry)
    {
        (_stream ??= Open()).Write(entry);
        _size += entry.Length;
        if (limits.MaxSize > 0 && _size > limits.MaxSize)
        {
            TurnOff();
        }
        else if (limits.RingSize > 0 && _size > limits.RingSize)
        {
            Rotate();
        }
    }

    private void Rotate()
    {
        _stream!.Dispose();
        _stream = null;
        _size = 0;
        string stem = $"{Path.ChangeExtension(path, null)}_{clock().ToUnixTimeSeconds()}";
        string name = Enumerable.Range(0, int.MaxValue)
            .Select(serial => $"{stem}{(serial == 0 ? "" : $".{serial}")}{Path.GetExtension(path)}")
            .First(each => !File.Exists(each));
        File.Move(path, name);
        _full.Enqueue(name);
        while (_full.Count > limits.RingFiles)
        {
            File.Delete(_full.Dequeue());
        }

        _stream = Open();
    }
}
