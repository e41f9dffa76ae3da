using Tandem.Net;

namespace Tandem.Scenarios.Media;

/// <summary>The files that a run plays, each read once and kept in memory. Any thread may use it.</summary>
internal sealed class MediaFiles(Func<string, string> findFile, long maxBytes = MediaFiles.MaxBytes)
{
    /// <summary>Of all files together.</summary>
    public const long MaxBytes = 1024 * 1024 * 1024;

    public const int MaxFiles = 100_000;

    private readonly Lock _lock = new();
    private readonly Dictionary<string, ReadOnlyMemory<byte>> _samples = [];
    private readonly Dictionary<string, Recording> _recordings = [];
    private long _bytes;

    public ReadOnlyMemory<byte> GetSamples(string name) => Get(_samples, name, bytes => AudioFile.FindSamples(bytes));

    public Recording GetRecording(string name) =>
        Get(_recordings, name, bytes => Recording.FromCapture(name, new MemoryStream(bytes)));

    private static string Explain(Exception error, string path) => error switch
    {
        FileNotFoundException or DirectoryNotFoundException => "there is no such file",
        UnauthorizedAccessException => Directory.Exists(path) ? "it is a folder" : "permission is denied",
        ArgumentException => "that cannot be the name of a file",
        _ => error.Message,
    };

    private T Get<T>(Dictionary<string, T> cache, string name, Func<byte[], T> parse)
    {
        if (name.Length == 0)
        {
            throw new ScenarioException("the name of the file to play is missing");
        }

        string path = findFile(name);
        lock (_lock)
        {
            try
            {
                if (!cache.TryGetValue(path, out T? content))
                {
                    byte[] bytes = Read(path);
                    cache[path] = content = parse(bytes);
                    _bytes += bytes.Length;
                }

                return content;
            }
            catch (Exception error) when (error
                is IOException or UnauthorizedAccessException or ArgumentException
                or InvalidDataException or CaptureException)
            {
                throw new ScenarioException($"cannot play '{name}': {Explain(error, path)}");
            }
        }
    }

    private byte[] Read(string path)
    {
        using FileStream file = File.OpenRead(path);
        if (!file.CanSeek)
        {
            throw new InvalidDataException("it is not an ordinary file");
        }

        if (file.Length > maxBytes - _bytes || _samples.Count + _recordings.Count == MaxFiles)
        {
            throw new InvalidDataException($"a run can play {MaxFiles} files, of {maxBytes} bytes in all");
        }

        byte[] bytes = new byte[file.Length];
        file.ReadExactly(bytes);
        return bytes;
    }
}
