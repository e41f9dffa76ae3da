namespace Tandem.Data.Shell;

/// <summary>What <c>/bin/sh</c> is to run.</summary>
/// <param name="Script">It refers to its values, which are in <paramref name="Environment"/>.</param>
/// <param name="Line">The same with the values in their places: for people, and never for a shell.</param>
internal sealed record ShellCommand(string Script, string Line, Dictionary<string, string> Environment)
{
    /// <summary>Linux passes no longer argument or variable.</summary>
    public const int MaxLength = 100_000;

    public const int MaxOutput = 256 * 1024;

    public byte[] Input { get; init; } = [];

    public ShellOutput Output { get; init; }
}

internal enum ShellOutput
{
    Dropped,

    /// <summary>It goes where the server's does.</summary>
    Inherited,
    Read,
}

/// <param name="Fault">Why it did not run to its end, if it did not.</param>
internal sealed record ShellResult(int ExitCode, byte[] Output, string? Fault = null)
{
    public static ShellResult Failed(string fault) => new(-1, [], fault);
}
