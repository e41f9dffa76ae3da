namespace Tandem.Scenarios;

/// <summary>A mistake in a flag or a file, or a fault that ends the run. Its message is for the user.</summary>
internal sealed class ScenarioException(string message, string? help = null) : Exception(message)
{
    /// <summary>What to do about it.</summary>
    public string? Help { get; } = help;
}
