using Tandem.Cli.Db;
using Tandem.Cli.Flags;
using Tandem.Cli.Scenario;
using Tandem.Cli.Verbs;
using Tandem.Net;
using Tandem.Script.Diagnostics;
using Tandem.Script.Modules;

namespace Tandem.Cli;

/// <summary>The <c>tandem</c> command: picks what to do, and turns a failure into a message and an exit code.</summary>
internal static class TandemCommand
{
    /// <summary>Kamailio's exit code for anything that stops a start.</summary>
    public const int Failure = 255;

    public static int Run(string[] arguments, Terminal terminal)
    {
        if (arguments is ["db", ..])
        {
            return DbCommand.Run(arguments, terminal);
        }

        if (arguments is ["scenario", .. var sippArguments])
        {
            return new ScenarioCommand(terminal).Run(sippArguments);
        }

        // A server's command line starts with a flag, and its start need not wait for the verbs' options to be made.
        if (arguments is [[not '-', ..] word, ..]
            && Array.Find(VerbTable.For(terminal), known => known.Name == word) is { } verb)
        {
            return verb.Run(arguments);
        }

        try
        {
            ServerFlags flags = FlagParser.Parse(arguments);
            if (flags.Information is { } information)
            {
                terminal.Say(information);
                return 0;
            }

            return new ServeCommand(flags, terminal).Run(arguments);
        }
        catch (Exception error) when (error is CommandException or ConfigException or NetworkException)
        {
            terminal.Complain(Describe(error));
            return Failure;
        }
    }

    public static string Describe(Exception error) =>
        error is CommandException fault ? ErrorText.Of(fault.Message, fault.Help) : ErrorText.Of(error);
}
