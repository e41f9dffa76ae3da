namespace Tandem.Modules.Permissions;

/// <summary>A file of rules or addresses, one a line.</summary>
internal static class ListFile
{
    public const int MaxLength = 64 * 1024 * 1024;

    public static IEnumerable<string> ReadLines(string path) => new FileInfo(path).Length <= MaxLength
        ? File.ReadLines(path)
        : throw new IOException($"it is longer than {MaxLength} bytes");

    public static bool IsReadError(Exception error) => error is IOException or UnauthorizedAccessException;
}
