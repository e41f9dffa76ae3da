using System.CommandLine;
using Tandem.Cli.Verbs;
using Tandem.Data;
using Tandem.Data.Schema;
using Tandem.Data.TextFiles;

namespace Tandem.Cli.Db;

/// <summary><c>tandem db</c>: reads its command line, and opens the database.</summary>
internal sealed class DbCommand
{
    public const int Failure = 1;

    private readonly Argument<string> _url = new("URL")
    {
        Description = "sqlite:///FILE, text:///FOLDER, or postgres:// or mysql:// with USER:PASSWORD@HOST/DATABASE",
    };

    private readonly Argument<string> _table = new("TABLE") { Description = "Any table that exists" };
    private readonly Argument<string> _file = new("FILE") { Description = "A CSV file, or - for standard input" };
    private readonly Option<bool> _replace = new("--replace") { Description = "Delete the table's rows first" };
    private readonly Option<string> _delimiter = new("--db-delim") { Description = "The db_delim of text tables" };
    private readonly Terminal _terminal;
    private readonly Messages _messages;

    private DbCommand(string[] arguments, Terminal terminal)
    {
        _terminal = terminal;
        _messages = new Messages(terminal, arguments);
    }

    /// <param name="arguments">The whole command line, from <c>db</c> on.</param>
    public static int Run(string[] arguments, Terminal terminal) => new DbCommand(arguments, terminal).Run(arguments);

    private int Run(string[] arguments)
    {
        const string Usage = "tandem db init URL, or tandem db import [--replace] URL TABLE FILE";
        try
        {
            return CommandLines.Run(Declare(), arguments, _terminal, Usage);
        }
        catch (Exception error)
            when (error is DatabaseException or CommandException or IOException or UnauthorizedAccessException)
        {
            _messages.Error(error.Message);
            if (error is CommandException { Help: { } fix })
            {
                _messages.Help(fix);
            }

            return Failure;
        }
    }

    private Command Declare()
    {
        var init = new Command("init", "Create the tables that are missing") { _url, _delimiter };
        init.SetAction(line =>
        {
            using Catalog catalog = Open(line, creates: true);
            InitCommand.Run(catalog, _messages);
        });

        var import = new Command("import", "Load a CSV file into a table: all of its rows, or none")
        {
            _url, _table, _file, _replace, _delimiter,
        };
        import.SetAction(line =>
        {
            using Catalog catalog = Open(line, creates: false);
            return new ImportCommand(_terminal, _messages, line.GetRequiredValue(_file))
                .Run(catalog, line.GetRequiredValue(_table), line.GetValue(_replace));
        });

        return new Command("db", "Create and fill tables") { init, import };
    }

    private Catalog Open(ParseResult line, bool creates)
    {
        if (!DatabaseUrl.Parse(line.GetRequiredValue(_url)).TryGet(out DatabaseUrl? url, out var refusal))
        {
            throw new CommandException(refusal.Message, refusal.Help);
        }

        string delimiter = line.GetValue(_delimiter) ?? ":";
        return TextSettings.CanDelimit(delimiter)
            ? Catalog.Open(url, creates, delimiter[0])
            : throw new CommandException("`--db-delim` takes one mark, such as `|`");
    }
}
