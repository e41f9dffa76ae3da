using System.Globalization;
using Tandem.Scenarios.Calls;
using Tandem.Scenarios.Running;
using Tandem.Scenarios.Traces;

namespace Tandem.Scenarios.Control;

/// <summary>SIPp's keys and commands, from the keyboard or the control port. It runs on the conductor.</summary>
internal sealed class Controls(ScenarioRun run)
{
    private const int MaxCommandLength = 200;

    private double _rateScale = run.Options.Rate.Scale;
    private bool _isQuitting;

    /// <summary>What has been typed since <c>c</c>; null outside a command.</summary>
    public string? TypedCommand { get; private set; }

    /// <summary>A key from the keyboard, where <c>c</c> begins a command and the end of the line runs it.</summary>
    public void Type(char key)
    {
        if (TypedCommand is not { } typed)
        {
            TypedCommand = key == 'c' ? "" : null;
            Press(key);
            return;
        }

        TypedCommand = key switch
        {
            '\n' or '\r' or '\e' => null,
            '\b' or '\x7f' => typed[..Math.Max(0, typed.Length - 1)],
            _ => typed.Length < MaxCommandLength ? typed + key : typed,
        };
        if (key is '\n' or '\r')
        {
            Execute(typed);
        }
    }

    public void Press(char key)
    {
        switch (key)
        {
            case '+' or '-' or '*' or '/':
                Adjust((key is '+' or '*' ? 1 : -1) * (key is '*' or '/' ? 10 : 1) * _rateScale);
                break;
            case 'p':
                run.Generator.TogglePause();
                break;
            case 'q' when !_isQuitting:
                _isQuitting = true;
                run.Drain();
                break;
            case 'q' or 'Q':
                run.Abort("the run was told to quit");
                break;
            case 's' when run.Options.Traces.Screen.IsOn:
                run.Screens.Dump();
                break;
            case >= '1' and <= '9':
                run.Screens.Number = key - '0';
                break;
        }
    }

    /// <summary>One that is wrong gets a warning, and changes nothing.</summary>
    public void Execute(string command)
    {
        try
        {
            Execute(command.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
        }
        catch (ScenarioException error)
        {
            run.Journal.Warn($"the command '{command.Trim()}' is not carried out: {error.Message}");
        }
    }

    private static double Number(string text) =>
        double.TryParse(text, CultureInfo.InvariantCulture, out double number) && number is >= 0 and <= int.MaxValue
            ? number
            : throw new ScenarioException($"'{text}' is no number from 0 up");

    private void Execute(string[] words)
    {
        switch (words)
        {
            case ["set", var name, var value]:
                Set(name, value);
                break;
            case ["trace", var name, "on"]:
                LogNamed(name).TurnOn();
                break;
            case ["trace", var name, "off"]:
                LogNamed(name).TurnOff();
                break;
            case ["dump", "tasks"]:
                foreach (Call call in run.Calls.Directory.Open())
                {
                    run.Journal.Errors.Write($"{call.IdText}: {call.State} at index {call.Index}\n");
                }

                break;
            default:
                throw new ScenarioException("the commands are 'set NAME VALUE', 'trace LOG on|off' and 'dump tasks'");
        }
    }

    private void Set(string name, string value)
    {
        bool hasUsers = run.Generator.Users is not null;
        switch (name, value)
        {
            case ("rate", _) when !hasUsers:
                run.Generator.SetRate(Number(value));
                break;
            case ("users", _) when hasUsers:
                run.Generator.SetUsers((int)Number(value));
                break;
            case ("rate" or "users", _):
                throw new ScenarioException("a run with -users has users to set, and any other has a rate");
            case ("limit", _):
                run.Generator.SetLimit((long)Number(value));
                break;
            case ("rate-scale", _):
                _rateScale = Number(value);
                break;
            case ("hide", "true" or "false"):
                run.Screens.HidesSteps = value == "true";
                break;
            case ("index", "true" or "false"):
                run.Screens.ShowsIndexes = value == "true";
                break;
            case ("display", "main"):
                run.Screens.Show(run.Plan.Main);
                break;
            case ("display", "ooc" or "rx"):
                run.Screens.Show(run.Plan.Second ?? throw new ScenarioException("there is one scenario"));
                break;
            default:
                throw new ScenarioException("it sets rate, rate-scale, users, limit, hide, index and display");
        }
    }

    private TraceFile LogNamed(string name) => name switch
    {
        "error" => run.Journal.Errors,
        "logs" => run.Journal.Logs,
        "messages" => run.Journal.Messages,
        "shortmessages" => run.Journal.ShortMessages,
        _ => throw new ScenarioException("the logs are error, logs, messages and shortmessages"),
    };

    private void Adjust(double change)
    {
        if (run.Generator.Users is int users)
        {
            run.Generator.SetUsers(users + (int)change);
        }
        else
        {
            run.Generator.SetRate(run.Generator.Rate + change);
        }
    }
}
