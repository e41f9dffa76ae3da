using System.CommandLine;
using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using Tandem.Cli.Verbs;
using Tandem.Patterns;

namespace Tandem.Cli.Control;

/// <summary><c>tandem rpc</c>: runs one management command, or lists them.</summary>
internal sealed class RpcVerb(Terminal terminal) : Verb("rpc", "Run a management command on a running server", terminal)
{
    // The output is for a pipe or a terminal, and not for a web page.
    private static readonly JsonSerializerOptions Indented =
        new() { WriteIndented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    private readonly ControlOptions _control = new();

    private readonly Argument<string?> _method = new("METHOD")
    {
        Description = "Such as ul.dump. With none, or only a group such as ul, the commands are listed",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Argument<string[]> _arguments = new("ARGS")
    {
        Description = "A whole number is sent as one; s:TEXT is always a string, and i:DIGITS a number",
    };

    private readonly Option<bool> _json = new("--json") { Description = "Print the result as JSON" };

    private readonly Option<bool> _all = new("--all") { Description = "Print each record whole, one field a line" };

    /// <summary>Reads an argument as <c>kamcmd</c> does, but a telephone number keeps its zeros and its plus.</summary>
    /// <exception cref="CommandException">What follows <c>i:</c> is no number.</exception>
    public static object ReadArgument(string word)
    {
        bool isMarked = word.StartsWith("i:", StringComparison.Ordinal);
        string digits = isMarked ? word[2..] : word;
        if (long.TryParse(digits, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out long number)
            && (isMarked || (number is >= int.MinValue and <= int.MaxValue && $"{number}" == word)))
        {
            return number;
        }

        return isMarked ? throw new CommandException($"`{digits}` is not a whole number", $"s:{word} is a string")
            : word.StartsWith("s:", StringComparison.Ordinal) ? word[2..]
            : word;
    }

    protected override void Declare(Command command)
    {
        command.Arguments.Add(_method);
        command.Arguments.Add(_arguments);
        command.Options.Add(_json);
        command.Options.Add(_all);
        _control.AddTo(command);
    }

    protected override int Execute(ParseResult line)
    {
        string method = line.GetValue(_method) ?? "";
        string[] words = line.GetValue(_arguments) ?? [];
        if (words.Prepend(method).FirstOrDefault(LooksLikeOption) is { } stray)
        {
            throw new CommandException($"there is no option `{stray}`", $"as an argument, it is written s:{stray}");
        }

        object[] arguments = [.. words.Select(ReadArgument)];
        using ControlClient client = _control.Connect(line);
        try
        {
            Print(method == "" ? Describe(client, Commands(client)) : Call(client, method, arguments), line);
            return 0;
        }
        catch (ControlFault fault)
        {
            Terminal.Complain($"error {fault.Code}: {fault.Message}");
            return Found;
        }
    }

    private static bool LooksLikeOption(string word) => word is ['-', '-' or (>= 'A' and <= 'z'), ..];

    private static JsonElement Call(ControlClient client, string method, object[] arguments)
    {
        try
        {
            return client.Call(method, arguments);
        }
        catch (ControlFault fault) when (fault.IsUnknownMethod)
        {
            string[] known = Commands(client);
            string[] group = [.. known.Where(name => name.StartsWith($"{method.TrimEnd('.')}.", StringComparison.Ordinal))];
            if (group.Length > 0 && arguments.Length == 0)
            {
                return Describe(client, group);
            }

            string help = Suggestion.Nearest(method, known) is { } nearest
                ? $"did you mean `{nearest}`?"
                : "`tandem rpc` lists the commands of the modules that the server has loaded";
            throw new ControlFault(fault.Code, $"there is no command `{method}`\n  = {help}");
        }
    }

    private static string[] Commands(ControlClient client) =>
        client.Call("system.listMethods") is { ValueKind: JsonValueKind.Array } names
            ? [.. names.EnumerateArray().Select(name => $"{name}")]
            : [];

    private static JsonElement Describe(ControlClient client, string[] commands) => JsonSerializer.SerializeToElement(
        commands.Select(command => new { command, summary = $"{client.Call("system.methodHelp", command)}" }));

    private void Print(JsonElement result, ParseResult line)
    {
        if (line.GetValue(_json))
        {
            Terminal.Say(JsonSerializer.Serialize(result, Indented));
        }
        else
        {
            ResultPrinter.For(Terminal, line.GetValue(_all)).Print(result);
        }
    }
}
