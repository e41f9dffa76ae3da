using System.CommandLine;
using System.Text.Json;
using Tandem.Cli.Verbs;
using Tandem.Proxy.Tracing;

namespace Tandem.Cli.Control;

/// <summary><c>tandem reload</c>: has a running server read its config again, and shows what came of it.</summary>
internal sealed class ReloadVerb(Terminal terminal)
    : Verb("reload", "Make a running server read its config again, without losing a call", terminal)
{
    // Large tables are loaded, perhaps after those of earlier reloads.
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(10);

    private readonly ControlOptions _control = new();

    private readonly Option<bool> _check = new("--check")
    {
        Description = "Load the config, its tables and its sockets, and say what would happen; change nothing",
    };

    protected override void Declare(Command command)
    {
        command.Options.Add(_check);
        _control.AddTo(command);
    }

    protected override int Execute(ParseResult line)
    {
        bool isRehearsal = line.GetValue(_check);
        using ControlClient client = _control.Connect(line);
        client.Timeout = Patience;
        try
        {
            Show(client.Call(isRehearsal ? "core.reload_check" : "core.reload"), isRehearsal);
            return 0;
        }
        catch (ControlFault fault) when (!fault.IsUnknownMethod)
        {
            Terminal.Complain(fault.Message);
            return Found;
        }
    }

    private void Show(JsonElement report, bool isRehearsal)
    {
        IEnumerable<string> Lines(string name) =>
            report.GetProperty(name).EnumerateArray().Select(each => Printable.Lines($"{each}"));

        foreach (string warning in Lines("warnings"))
        {
            Terminal.Complain(warning.Contains('\n') ? $"{warning}\n" : warning);
        }

        string config = Printable.Line($"{report.GetProperty("config")}");
        IEnumerable<string> details =
            Lines("notes").Concat(Lines("needs_restart").Select(setting => $"needs a restart: {setting}"));
        string outcome = isRehearsal ? $"{config} can be reloaded; nothing has changed yet" : $"reloaded {config}";
        Terminal.Say(string.Join("\n  ", details.Prepend(outcome)));
    }
}
