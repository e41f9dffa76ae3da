namespace Tandem.Cli.Test;

/// <summary>Replaces a file so that it is never found half written, even after a crash.</summary>
internal static class WholeFile
{
    /// <summary>A link stays a link, and the file keeps its permissions.</summary>
    /// <exception cref="IOException">It cannot be written, and is as it was.</exception>
    public static void Write(string path, byte[] content)
    {
        if (File.Exists(path) && !IsOrdinary(path))
        {
            File.WriteAllBytes(path, content);
            return;
        }

        var named = new FileInfo(path);
        FileSystemInfo target = named.LinkTarget is null ? named : named.ResolveLinkTarget(returnFinalTarget: true)!;
        if (target is FileInfo { Exists: true, IsReadOnly: true })
        {
            throw new IOException($"cannot write {path}: it is read-only");
        }

        string draft = Path.Combine(Path.GetDirectoryName(target.FullName)!, $".{Path.GetRandomFileName()}");
        try
        {
            using (var file = new FileStream(draft, FileMode.CreateNew))
            {
                if (target.Exists && !OperatingSystem.IsWindows())
                {
                    File.SetUnixFileMode(file.SafeFileHandle, target.UnixFileMode);
                }

                file.Write(content);
                file.Flush(flushToDisk: true);
            }

            File.Move(draft, target.FullName, overwrite: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            if (File.Exists(draft))
            {
                File.Delete(draft);
            }

            throw new IOException($"cannot write {path}: {error.Message.Replace(draft, path)}", error);
        }
    }

    // A device or a pipe has no length, and must not be replaced; an empty file has nothing to lose.
    private static bool IsOrdinary(string path) => !Path.GetFullPath(path).StartsWith("/dev/", StringComparison.Ordinal)
        && new FileInfo(path).Length > 0;
}
