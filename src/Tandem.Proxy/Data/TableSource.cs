namespace Tandem.Proxy;

/// <summary>Reads the file of a cached table, up to a length.</summary>
internal static class TableSource
{
    public const int MaxLength = 64 * 1024 * 1024;

    public static IEnumerable<string> ReadLines(string path) => File.ReadLines(Checked(path));

    public static byte[] ReadBytes(string path) => File.ReadAllBytes(Checked(path));

    public static bool IsReadError(Exception error) => error is IOException or UnauthorizedAccessException;

    private static string Checked(string path) => new FileInfo(path).Length <= MaxLength
        ? path
        : throw new IOException($"{path} is larger than {MaxLength >> 20} MB");
}
