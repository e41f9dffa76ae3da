namespace Tandem.Data.TextFiles;

/// <summary>The file of one table, and whether someone else has changed it.</summary>
internal sealed class TableFile(string path)
{
    public const int MaxBytes = 256 * 1024 * 1024;

    private (DateTime Time, long Length)? _seen;

    public string Path => path;

    public bool HasChanged => Stamp() != _seen;

    private string Target => new FileInfo(path) is { LinkTarget: not null } link
        ? link.ResolveLinkTarget(returnFinalTarget: true)!.FullName
        : path;

    /// <exception cref="DatabaseException">It cannot be read.</exception>
    public byte[] Read()
    {
        try
        {
            _seen = Stamp();
            return _seen?.Length > MaxBytes
                ? throw new DatabaseException($"{path} has over {MaxBytes} bytes")
                : File.ReadAllBytes(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new DatabaseException($"cannot read {path}: {error.Message}");
        }
    }

    /// <summary>A reader sees the old file or the new one, whatever happens meanwhile.</summary>
    /// <param name="keepOldAs">Where to leave a copy of the old file.</param>
    /// <exception cref="DatabaseException">It cannot be written.</exception>
    public void Replace(ReadOnlySpan<byte> content, string? keepOldAs = null)
    {
        if (content.Length > MaxBytes)
        {
            throw new DatabaseException($"{path} would have over {MaxBytes} bytes");
        }

        string temporary = $"{Target}.{Environment.ProcessId}.new";
        try
        {
            using (var stream = new FileStream(temporary, FileMode.Create, FileAccess.Write))
            {
                if (!OperatingSystem.IsWindows() && File.Exists(path))
                {
                    File.SetUnixFileMode(stream.SafeFileHandle, File.GetUnixFileMode(Target));
                }

                stream.Write(content);
                stream.Flush(flushToDisk: true);
            }

            if (keepOldAs is not null)
            {
                File.Copy(path, keepOldAs, overwrite: true);
            }

            File.Move(temporary, Target, overwrite: true);
            _seen = Stamp();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            if (File.Exists(temporary))
            {
                File.Delete(temporary);
            }

            throw new DatabaseException($"cannot write {path}: {error.Message}");
        }
    }

    private (DateTime, long)? Stamp() =>
        new FileInfo(Target) is { Exists: true } file ? (file.LastWriteTimeUtc, file.Length) : null;
}
