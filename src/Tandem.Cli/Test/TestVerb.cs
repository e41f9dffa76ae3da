using System.CommandLine;
using System.Diagnostics;
using System.Globalization;
using Tandem.Cli.Flags;
using Tandem.Cli.Verbs;
using Tandem.Modules;
using Tandem.Proxy;
using Tandem.Testing.Flows;

namespace Tandem.Cli.Test;

/// <summary><c>tandem test</c>.</summary>
internal sealed class TestVerb(Terminal terminal)
    : Verb("test", "Play .flow files against a config, in memory and on virtual time", terminal)
{
    private const int MaxJobs = 256;

    private readonly ConfigOptions _config = new("-f", "-l", "-n");

    private readonly Argument<string[]> _paths = new("PATHS")
    {
        Description = "Flows, and folders to search for them (default: the current folder)",
    };

    private readonly Option<string[]> _filters = new("--filter")
    {
        Description = "Play only the flows whose path holds this text; may be repeated",
        HelpName = "TEXT",
    };

    private readonly Option<bool> _records = new("--record")
    {
        Description = "Write what happened into each flow that does not pass",
    };

    private readonly Option<bool> _covers = new("--coverage")
    {
        Description = "Show how much of each script was run, and the lines that never were",
    };

    private readonly Option<string> _minimum = new("--min-coverage")
    {
        Description = "Fail if less of the lines was run",
        HelpName = "PERCENT",
    };

    private readonly Option<string> _lcov = new("--lcov") { Description = "Write the coverage there", HelpName = "FILE" };

    private readonly Option<string> _junit = new("--junit") { Description = "Write a report there", HelpName = "FILE" };

    private readonly Option<int?> _jobs = new("--jobs", "-j")
    {
        Description = "How many flows are played at once (default: the number of cores)",
        HelpName = "COUNT",
    };

    private readonly Option<bool> _isVerbose = new("--verbose", "-v")
    {
        Description = "List each flow, and show each step that differs and not only the first",
    };

    protected override void Declare(Command command)
    {
        command.Arguments.Add(_paths);
        Option[] options = [_filters, _records, _covers, _minimum, _lcov, _junit, _jobs, _isVerbose];
        Array.ForEach(options, command.Options.Add);
        _config.AddTo(command);

        // The server's own defaults do not hold here.
        foreach (Option option in command.Options)
        {
            option.Description = option.Name switch
            {
                "-f" => "The config for the flows that have none of their own",
                "-l" => "Listen there too; may be repeated",
                "-n" => "The number of workers (default: 1)",
                _ => option.Description,
            };
        }
    }

    protected override int Execute(ParseResult line)
    {
        decimal? minimum = ReadMinimum(line.GetValue(_minimum));
        int jobs = line.GetValue(_jobs) ?? Math.Min(Environment.ProcessorCount, MaxJobs);
        if (jobs is < 1 or > MaxJobs)
        {
            throw new CommandException($"--jobs must be from 1 to {MaxJobs}");
        }

        (string? junit, string? lcov) = (line.GetValue(_junit), line.GetValue(_lcov));
        List<string> paths = FlowFinder.Find(line.GetValue(_paths) ?? [], line.GetValue(_filters) ?? []);
        CheckReportPath("--junit", junit);
        CheckReportPath("--lcov", lcov);
        bool covers = line.GetValue(_covers) || minimum is not null || lcov is not null;
        var player = new FlowPlayer(ModuleCatalog.Parts())
        {
            Config = ReadConfig(line),
            Coverage = covers ? new ScriptCoverage() : null,
        };

        var report = new TestReport(Terminal, line.GetValue(_isVerbose));
        long start = Stopwatch.GetTimestamp();
        foreach (PlayedFlow played in new FlowSuite(player, line.GetValue(_records)).Play(paths, jobs))
        {
            report.Add(played);
        }

        TimeSpan elapsed = Stopwatch.GetElapsedTime(start);
        bool isCovered = player.Coverage is null || ReportCoverage(player.Coverage, minimum, lcov);
        report.Finish(elapsed);
        if (junit is not null)
        {
            WholeFile.Write(junit, JUnitReport.Spell(report.Flows, elapsed));
        }

        return report.Count(Verdict.Error) > 0 ? Trouble : report.Count(Verdict.Failed) > 0 || !isCovered ? Found : 0;
    }

    private static decimal? ReadMinimum(string? text)
    {
        if (text is null)
        {
            return null;
        }

        bool isNumber = decimal.TryParse(
            text.TrimEnd('%'), NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out decimal least);
        return isNumber && least <= 100
            ? least
            : throw new CommandException($"--min-coverage must be from 0 to 100, not `{text}`");
    }

    // In `--junit a.flow b.flow` the report's name was forgotten.
    private static void CheckReportPath(string option, string? path)
    {
        if (path is null)
        {
            return;
        }

        if (path == "" || Directory.Exists(path) || Path.GetExtension(path) is FlowFinder.Extension or ".cfg")
        {
            throw new CommandException($"{option} needs the name of a file to write, not `{path}`");
        }

        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
    }

    private ConfigUnderTest ReadConfig(ParseResult line)
    {
        ServerFlags flags = _config.Read(line);
        var files = new ConfigFiles(Terminal);
        string? path = ConfigOptions.Has(line, "-f") ? flags.ConfigPath : null;

        // This also takes in a config from standard input, before the flows ask for it at once.
        if (path is not null && (Directory.Exists(path) || files.Read(path) is null))
        {
            throw new CommandException($"there is no file {path}");
        }

        var loading = new Lock();
        ServerOptions server = files.ServerOptions(flags);
        return new ConfigUnderTest
        {
            Path = path,
            Reading = files.ReadOptions(flags),
            Server = server with
            {
                OpenPlugIn = (file, folders) =>
                {
                    lock (loading)
                    {
                        return server.OpenPlugIn!(file, folders);
                    }
                },
            },
        };
    }

    /// <returns>False if it is below the minimum.</returns>
    private bool ReportCoverage(ScriptCoverage coverage, decimal? minimum, string? lcov)
    {
        var report = new CoverageReport(coverage.Files);
        Terminal.Say(report.SpellTable());
        if (lcov is not null)
        {
            WholeFile.Write(lcov, report.SpellLcov());
        }

        if (report.Percent < minimum)
        {
            Terminal.Say(string.Create(
                CultureInfo.InvariantCulture, $"coverage is {report.Percent:0.0}%, below the minimum of {minimum}%"));
            return false;
        }

        return true;
    }
}
