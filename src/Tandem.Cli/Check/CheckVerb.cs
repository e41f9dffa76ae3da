using System.CommandLine;
using System.Reflection;
using Tandem.Cli.Flags;
using Tandem.Cli.Verbs;
using Tandem.Script.Binding;
using Tandem.Script.Checks;
using Tandem.Script.Diagnostics;

namespace Tandem.Cli.Check;

/// <summary><c>tandem check</c>: reports the mistakes in configs, and starts nothing.</summary>
internal sealed class CheckVerb(Terminal terminal)
    : Verb("check", "Find the errors and likely mistakes in a config", terminal)
{
    private readonly ConfigOptions _config = new("-f", "-l");

    private readonly Argument<string[]> _files = new("FILE")
    {
        Description = "The configs, each checked by itself; - is standard input",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private readonly Option<bool> _json = new("--json") { Description = "Print the findings as JSON" };
    private readonly Option<bool> _syntax = new("--syntax") { Description = "Only parse; look no name up" };
    private readonly Option<bool> _strict = new("--strict") { Description = "Exit with 1 for a warning too" };

    private readonly Option<string[]> _allow = new("--allow")
    {
        Description = "Leave out the warnings of these codes, with commas between",
        HelpName = "CODE",
    };

    private readonly Option<bool> _noEffect = new("--list-no-effect")
    {
        Description = "Also list the settings that have no effect",
    };

    /// <summary>The code of every error, warning and note.</summary>
    public static IEnumerable<string> Codes =>
        from type in new[] { typeof(SyntaxCodes), typeof(BindingCodes), typeof(CheckCodes) }
        from constant in type.GetFields(BindingFlags.Public | BindingFlags.Static)
        select (string)constant.GetRawConstantValue()!;

    protected override void Declare(Command command)
    {
        command.Arguments.Add(_files);
        Array.ForEach<Option>([_json, _syntax, _strict, _allow, _noEffect], command.Options.Add);
        _config.AddTo(command);
    }

    protected override int Execute(ParseResult line)
    {
        string[] paths = Paths(line);
        ServerFlags flags = _config.Read(line);
        if (line.GetValue(_syntax) && line.GetValue(_noEffect))
        {
            throw new CommandException("`--syntax` loads no module, so it cannot tell which settings have no effect");
        }

        var checker = new ConfigChecker(new ConfigFiles(Terminal), flags)
        {
            Allowed = AllowedCodes(line),
            ParsesOnly = line.GetValue(_syntax),
            ListsSettingsWithoutEffect = line.GetValue(_noEffect),
        };
        List<CheckedConfig> configs = [];
        foreach (string path in paths)
        {
            configs.Add(checker.Check(path));
            if (!line.GetValue(_json))
            {
                Print(configs[^1]);
            }
        }

        if (line.GetValue(_json))
        {
            JsonReport.Write(configs, Terminal.Output);
        }

        bool hasWarning = configs.Exists(config => config.Count(Severity.Warning) > 0);
        bool hasError = configs.Exists(config => config.Count(Severity.Error) > 0);
        return hasError || (hasWarning && line.GetValue(_strict)) ? Found : 0;
    }

    private static string Count(int count, string noun) => count switch
    {
        0 => $"no {noun}s",
        1 => $"1 {noun}",
        _ => $"{count} {noun}s",
    };

    private string[] Paths(ParseResult line)
    {
        string[] paths = [.. line.GetValue<string[]>("-f") ?? [], .. line.GetValue(_files) ?? []];
        RefuseFlags(paths);
        return paths.Length > 0 && !paths.Contains("")
            ? paths
            : throw new CommandException("name the config to check", $"tandem check {ServerFlags.DefaultConfig}");
    }

    private string[] AllowedCodes(ParseResult line)
    {
        const StringSplitOptions Tidy = StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries;
        string[] codes = [.. (line.GetValue(_allow) ?? []).SelectMany(list => list.ToUpperInvariant().Split(',', Tidy))];
        return codes.Except(Codes).FirstOrDefault() is { } unknown
            ? throw new CommandException($"there is no code `{unknown}`", "write one such as T0305")
            : codes;
    }

    private void Print(CheckedConfig config)
    {
        foreach (Diagnostic diagnostic in config.Diagnostics)
        {
            Terminal.Say(DiagnosticRenderer.Render(diagnostic) + "\n");
        }

        string errors = Count(config.Count(Severity.Error), "error");
        Terminal.Say($"{config.Path}: {errors}, {Count(config.Count(Severity.Warning), "warning")}");
    }
}
