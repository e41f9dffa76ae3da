using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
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

    /// <param name="arguments">The whole command line, from the verb on.</param>
    public int Run(string[] arguments)
    {
        var command = new Command(name, summary);
        Declare(command);
        command.SetAction(Execute);
        ParseResult line = new Command("tandem") { new HelpOption(), command }
            .Parse(arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
        try
        {
            if (line.Errors is [ParseError first, ..] && line.Action is not HelpAction)
            {
                throw new CommandException(first.Message.TrimEnd('.'), $"`tandem {name} -h` shows how to use it");
            }

            using var help = new StringWriter();
            int code = line.Invoke(new InvocationConfiguration { Output = help, EnableDefaultExceptionHandler = false });
            if (help.ToString().TrimEnd() is { Length: > 0 } text)
            {
                terminal.Say(text);
            }

            return code;
        }
        catch (Exception error) when (error
            is CommandException or ConfigException or NetworkException or IOException or UnauthorizedAccessException)
        {
            terminal.Complain(TandemCommand.Describe(error));
            return Trouble;
        }
    }

    /// <summary>Adds the verb's arguments and options.</summary>
    protected abstract void Declare(Command command);

    /// <returns>0, or <see cref="Found"/>.</returns>
    /// <exception cref="CommandException">It cannot do its work.</exception>
    protected abstract int Execute(ParseResult line);
}
