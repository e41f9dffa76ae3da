namespace Tandem.Scenarios;

/// <summary>A mistake in a flag or a file, or a fault that ends the run. Its message is for the user.</summary>
internal sealed class ScenarioException(string message, string? help = null) : Exception(message)
{
    /// <summary>What to do about it.</summary>
    public string? Help { get; } = help;

    /// <summary>The offset in the scenario that is being loaded, if the thrower knows it.</summary>
    public int? Position { get; init; }

    /// <summary>For a mistake that SIPp finds only while it runs, and so ends with another code.</summary>
    public ExitCode? Exit { get; init; }

    /// <summary>The message and its help, for the user.</summary>
    public string Report => Help is null ? Message : $"{Message}\n  = {Help}";
}
