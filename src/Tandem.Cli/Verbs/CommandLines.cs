using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;

namespace Tandem.Cli.Verbs;

/// <summary>Runs a verb's command line, with the library's help on our terminal and its errors left to the verb.</summary>
internal static class CommandLines
{
    /// <param name="arguments">The whole command line, from the verb on.</param>
    /// <param name="usage">The help for a line that cannot be parsed.</param>
    /// <exception cref="CommandException">The line cannot be parsed.</exception>
    public static int Run(Command verb, string[] arguments, Terminal terminal, string usage)
    {
        ParseResult line = new Command("tandem") { new HelpOption(), verb }
            .Parse(arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (line.Errors is [ParseError first, ..] && line.Action is not HelpAction)
        {
            throw new CommandException(first.Message.TrimEnd('.'), usage);
        }

        using var help = new StringWriter();
        int code = line.Invoke(new InvocationConfiguration { Output = help, EnableDefaultExceptionHandler = false });
        if (help.ToString().TrimEnd() is { Length: > 0 } text)
        {
            terminal.Say(text);
        }

        return code;
    }
}
