using System.CommandLine;
using System.Runtime.InteropServices;
using Tandem.Cli.Flags;
using Tandem.Cli.Verbs;
using Tandem.Modules;
using Tandem.Net;
using Tandem.Proxy.Tracing;
using Tandem.Testing;
using Tandem.Testing.Replay;

namespace Tandem.Cli.Replay;

/// <summary><c>tandem replay</c>: what a config would send differently from a captured Kamailio.</summary>
internal sealed class ReplayVerb(Terminal terminal)
    : Verb("replay", "Play a capture of Kamailio through a config, and report what would leave differently", terminal)
{
    private const int MaxToleranceMs = 30_000;

    private readonly ConfigOptions _config = new("-f", "-l");

    private readonly Argument<string> _capture = new("CAPTURE")
    {
        Description = "A pcap or pcapng file, which may be packed with gzip; - is standard input",
    };

    private readonly Option<string[]> _servers = new("--server")
    {
        Description = "An address of the captured server, for a config that listens on all or on an interface",
        HelpName = "ADDRESS",
    };

    private readonly Option<string[]> _hosts = new("--host")
    {
        Description = "The address of a name that the capture has no DNS answer for",
        HelpName = "NAME=ADDRESS",
    };

    private readonly Option<string[]> _ignored = new("--ignore")
    {
        Description = "A header that is not compared",
        HelpName = "HEADER",
    };

    private readonly Option<int> _tolerance = new("--tolerance")
    {
        Description = "By how much the two servers' timers may differ",
        HelpName = "MILLISECONDS",
        DefaultValueFactory = _ => (int)new ReplayOptions().Tolerance.TotalMilliseconds,
    };

    private readonly Option<bool> _json = new("--json") { Description = "Write the report as JSON" };

    protected override void Declare(Command command)
    {
        command.Arguments.Add(_capture);
        _config.AddTo(command);
        Array.ForEach<Option>([_servers, _hosts, _ignored, _tolerance, _json], command.Options.Add);
    }

    protected override int Execute(ParseResult line)
    {
        string name = line.GetRequiredValue(_capture);
        ServerFlags flags = _config.Read(line);
        if (name == ConfigFiles.StandardInput && flags.ConfigPath is ConfigFiles.StandardInput or "/dev/stdin")
        {
            throw new CommandException("the capture and the config cannot both come from standard input");
        }

        ReplayResult result;
        try
        {
            result = Replay(name, flags, ReadOptions(line));
        }
        catch (ConfigRefusedException refusal)
        {
            Exception? cause = refusal.InnerException;
            Terminal.Complain(cause is null ? refusal.Message.TrimEnd() : TandemCommand.Describe(cause));
            return Trouble;
        }
        catch (CaptureException fault)
        {
            throw new CommandException($"cannot read {name}: {fault.Message}");
        }
        catch (ReplayException nothing)
        {
            throw new CommandException(nothing.Message, nothing.Help);
        }

        Terminal.Say(line.GetValue(_json) ? ReplayJson.Write(result) : ReplayText.Write(result));
        return result.Fault is { IsCutShort: false } damage
            ? throw new CommandException($"cannot read all of {name}: {damage.Message}")
            : result.Differences.Count > 0 ? Found : 0;
    }

    private static IpAddress ParseAddress(string text, string option) =>
        IpAddress.TryParse(text.Trim(), out IpAddress address)
            ? address
            : throw new CommandException($"`{Printable.Line(text)}` after {option} is no IP address");

    private static (string, IpAddress) ParseHost(string text) => text.Split('=', 2) is [{ Length: > 0 } name, var address]
        ? (name.Trim(), ParseAddress(address, "--host"))
        : throw new CommandException($"`{Printable.Line(text)}` after --host is not NAME=ADDRESS");

    private static FileStream Open(string path) =>
        Directory.Exists(path) ? throw new CommandException($"cannot read {path}: it is a directory")
        : !File.Exists(path) ? throw new CommandException($"cannot read {path}: there is no such file")
        : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);

    private ReplayOptions ReadOptions(ParseResult line) => new()
    {
        ServerAddresses = [.. (line.GetValue(_servers) ?? []).Select(text => ParseAddress(text, "--server"))],
        Hosts = [.. (line.GetValue(_hosts) ?? []).Select(ParseHost)],
        IgnoredHeaders = [.. (line.GetValue(_ignored) ?? [])
            .SelectMany(names => names.Split(','))
            .Select(name => name.Trim(' ', ':'))],
        Tolerance = line.GetValue(_tolerance) is >= 0 and <= MaxToleranceMs and var milliseconds
            ? TimeSpan.FromMilliseconds(milliseconds)
            : throw new CommandException($"--tolerance must be from 0 to {MaxToleranceMs}"),
    };

    private ReplayResult Replay(string name, ServerFlags flags, ReplayOptions options)
    {
        var files = new ConfigFiles(Terminal);
        using FileStream? file = name == ConfigFiles.StandardInput ? null : Open(name);
        using var source = new CaptureSource(file ?? Terminal.Input);
        using Stream capture = source.Unpack();
        using var progress = new ReplayProgress(Terminal, source, file is { CanSeek: true } ? file.Length : null);

        // The private copies of the databases must not be left behind.
        using var stop = new CancellationTokenSource();
        using PosixSignalRegistration? interrupt = Catch(PosixSignal.SIGINT, stop);
        using PosixSignalRegistration? terminate = Catch(PosixSignal.SIGTERM, stop);
        void Report(long packets)
        {
            progress.Show(packets);
            if (stop.IsCancellationRequested)
            {
                throw new CommandException($"stopped after {packets} packets");
            }
        }

        return Replayer.Run(
            capture,
            ModuleCatalog.Parts(),
            flags.ConfigPath,
            files.ReadOptions(flags),
            files.ServerOptions(flags),
            options with { OnProgress = Report });
    }

    // A second signal ends the process, which may be waiting for a pipe.
    private PosixSignalRegistration? Catch(PosixSignal signal, CancellationTokenSource stop) => !Terminal.IsOfProcess
        ? null
        : PosixSignalRegistration.Create(signal, context =>
        {
            context.Cancel = !stop.IsCancellationRequested;
            stop.Cancel();
        });
}
