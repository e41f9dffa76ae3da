namespace Tandem.Cli.Flags;

/// <summary>One flag of the command line.</summary>
/// <param name="Spelling">Its names, as the help shows them: <c>-v, --version</c>.</param>
/// <param name="Argument">What its value is called, or null if it takes none.</param>
internal sealed record Flag(string Spelling, string? Argument, string Summary, Action<ServerFlags, FlagUse> Apply)
{
    public string[] Names { get; } = Spelling.Split(", ");
}
