using System.CommandLine;
using Tandem.Cli.Control;
using Tandem.Cli.Verbs;

namespace Tandem.Cli.Explain;

/// <summary><c>tandem explain</c>: why a call went where it did, line by line.</summary>
internal sealed class ExplainVerb(Terminal terminal)
    : Verb("explain", "Show a call's way through the script, from a message file or on the running server", terminal)
{
    private readonly Argument<string[]> _subjects = new("WHAT")
    {
        Description = "A Call-ID, number or address on the running server; with -f, files that each hold a request",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<bool> _full = new("--full") { Description = "Show the routine too: Via, 100, ACK, BYE" };
    private readonly Option<bool> _json = new("--json") { Description = "Print the whole trace as JSON" };
    private readonly Option<bool> _next = new("--next") { Description = "Wait for a new call, even if one is recorded" };

    private readonly Option<int?> _wait = new("--wait")
    {
        Description = "Give up after so long (default: wait until Ctrl-C)",
        HelpName = "SECONDS",
    };

    private readonly ControlOptions _control = new();
    private readonly ConfigOptions _config = new("-f", "-l");
    private readonly RehearsalOptions _rehearsal = new();

    protected override void Declare(Command command)
    {
        command.Arguments.Add(_subjects);
        command.Options.Add(_full);
        command.Options.Add(_json);
        command.Options.Add(_next);
        command.Options.Add(_wait);
        _control.AddTo(command);
        _rehearsal.AddTo(command);
        _config.AddTo(command);
    }

    protected override int Execute(ParseResult line)
    {
        string[] subjects = line.GetRequiredValue(_subjects);
        RefuseFlags(subjects);
        var form = new StoryForm(line.GetValue(_full), line.GetValue(_json));
        if (ConfigOptions.Has(line, "-f") || _rehearsal.IsUsed(line) || subjects[0] is "-" || File.Exists(subjects[0]))
        {
            return new OfflineExplanation(Terminal, form).Run(subjects, _config.Read(line), _rehearsal.Read(line));
        }

        if (subjects is not [string filter])
        {
            throw new CommandException(
                $"there is no file {subjects[0]}", "on the running server, give one Call-ID, number or address");
        }

        TimeSpan? limit = line.GetValue(_wait) switch
        {
            null => null,
            < 0 => throw new CommandException("`--wait` takes seconds, from 0"),
            int seconds => TimeSpan.FromSeconds(seconds),
        };
        using ControlClient server = _control.Connect(line);
        return new LiveExplanation(Terminal, server, form).Run(filter.Trim(), line.GetValue(_next), limit);
    }
}
