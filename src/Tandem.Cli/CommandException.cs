namespace Tandem.Cli;

/// <summary>Ends the command with a message for whoever typed it.</summary>
/// <param name="help">The likely fix.</param>
internal class CommandException(string message, string? help = null) : Exception(message)
{
    public string? Help => help;
}
