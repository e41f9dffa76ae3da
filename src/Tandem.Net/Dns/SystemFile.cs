namespace Tandem.Net;

/// <summary>A file of words such as <c>/etc/hosts</c>, which is read again when it has changed.</summary>
internal sealed class SystemFile<T>(string path, Func<IEnumerable<string[]>, T> parse)
    where T : class
{
    private volatile Reading? _last;

    /// <summary>It touches the disk, so it is not for a loop. A file that cannot be read counts as empty.</summary>
    public T Current
    {
        get
        {
            DateTime changedAt = File.GetLastWriteTimeUtc(Target());
            Reading reading = _last is { } last && last.ChangedAt == changedAt ? last : new(changedAt, parse(Lines()));
            _last = reading;
            return reading.Content;
        }
    }

    private static string[] Words(string line) =>
        line.Split('#', ';')[0].Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

    private string Target() =>
        File.Exists(path) ? File.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName ?? path : path;

    private string[][] Lines()
    {
        try
        {
            return [.. File.ReadLines(path).Select(Words)];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return [];
        }
    }

    private sealed record Reading(DateTime ChangedAt, T Content);
}
