using System.CommandLine;
using Tandem.Net;
using Tandem.Script.Modules;

namespace Tandem.Cli.Verbs;

/// <summary>One word after <c>tandem</c>: reads its command line, and turns a failure into a message.</summary>
/// <param name="summary">One line for the help.</param>
internal abstract class Verb(string name, string summary, Terminal terminal)
{
    /// <summary>The verb did its work, and found something wrong.</summary>
    public const int Found = 1;

    /// <summary>The verb could not do its work.</summary>
    public const int Trouble = 2;

    protected Terminal Terminal => terminal;

    public string Name => name;

    public string Summary => summary;

    private string SeeHelp => $"`tandem {name} -h` shows how to use it";

    /// <param name="arguments">The whole command line, from the verb on.</param>
    public int Run(string[] arguments)
    {
        var command = new Command(name, summary);
        Declare(command);
        command.SetAction(Execute);
        try
        {
            return CommandLines.Run(command, arguments, terminal, SeeHelp);
        }
        catch (Exception error) when (error
            is CommandException or ConfigException or NetworkException or IOException or UnauthorizedAccessException)
        {
            terminal.Complain(TandemCommand.Describe(error));
            return Trouble;
        }
    }

    /// <summary>The library takes what is no option of the verb's for an argument.</summary>
    /// <exception cref="CommandException">One of them looks like a flag.</exception>
    protected void RefuseFlags(string[] arguments)
    {
        if (Array.Find(arguments, word => word is ['-', _, ..]) is { } flag)
        {
            throw new CommandException($"there is no flag `{flag}`", SeeHelp);
        }
    }

    /// <summary>Adds the verb's arguments and options.</summary>
    protected abstract void Declare(Command command);

    /// <returns>0, or <see cref="Found"/>.</returns>
    /// <exception cref="CommandException">It cannot do its work.</exception>
    protected abstract int Execute(ParseResult line);
}
