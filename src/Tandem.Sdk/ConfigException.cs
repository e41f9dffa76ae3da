namespace Tandem.Sdk;

/// <summary>Refuses a parameter or a start. The server reports it with the config's file and line.</summary>
/// <param name="message">What is wrong.</param>
/// <param name="help">The likely fix.</param>
public sealed class ConfigException(string message, string? help = null) : Exception(message)
{
    /// <summary>The likely fix.</summary>
    public string? Help => help;
}
