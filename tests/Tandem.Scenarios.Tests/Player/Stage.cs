using System.Diagnostics;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using Tandem.Net;
using Tandem.Scenarios.Actions;
using Tandem.Scenarios.Running;

namespace Tandem.Scenarios.Tests;

/// <summary>One start of the program. It has a run unless it was refused.</summary>
internal sealed record Instance(int ProcessId, Launcher Launcher, ScenarioRun? Run)
{
    public bool HasEnded => Run?.Finished.IsCompleted != false;

    public ExitCode Exit => Run?.Finished.Result ?? Launcher.Exit;
}

/// <summary>A network in memory and an empty folder, on which runs are started from their command lines.</summary>
internal sealed class Stage : IDisposable
{
    private const int FirstProcessId = 70_001;
    private const int MaxLoops = 12;

    private readonly StringBuilder _screen = new();
    private readonly List<Instance> _instances = [];
    private readonly List<Process> _commands = [];
    private readonly IReadOnlyList<EventLoop> _loops;
    private int _loopsTaken = 1;

    public Stage()
    {
        Network.StartDate = new DateTimeOffset(2026, 6, 1, 12, 0, 0, TimeSpan.Zero);
        _loops = Network.CreateLoops(MaxLoops);
        PeerLoop.OnError = error => Assert.Fail($"{error}");
    }

    public MemoryNetwork Network { get; } = new();

    public string Folder { get; } = Directory.CreateTempSubdirectory("tandem-scenario-").FullName;

    public EventLoop PeerLoop => _loops[0];

    /// <summary>For a command line that names no number.</summary>
    public int Workers { get; init; } = 1;

    /// <summary>All that the instances have printed.</summary>
    public string Screen => string.Join('\n', [
        $"{_screen}",
        .. _instances.SelectMany(each => each.Run?.Journal.Notices ?? []),
        .. _instances.Where(each => each.HasEnded).SelectMany(each => each.Run?.Screens.Final() ?? []),
    ]);

    public string PathOf(string name) => Path.Combine(Folder, name);

    public void Write(string name, byte[] content)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(name))!);
        File.WriteAllBytes(PathOf(name), content);
    }

    public void Write(string name, string text) => Write(name, Encoding.UTF8.GetBytes(text));

    public void WriteCertificate()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=localhost", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(true, false, 0, critical: true));
        using X509Certificate2 certificate = request.CreateSelfSigned(
            DateTimeOffset.UnixEpoch, DateTimeOffset.UnixEpoch.AddYears(200));
        Write("cacert.pem", certificate.ExportCertificatePem());
        Write("cakey.pem", key.ExportPkcs8PrivateKeyPem());
    }

    /// <summary>Raw, once the commands of <c>exec</c> have ended; null if there is no such file.</summary>
    public string? Read(string name)
    {
        _commands.ForEach(command => command.WaitForExit());
        return File.Exists(PathOf(name)) ? ByteText.Raw(File.ReadAllBytes(PathOf(name))) : null;
    }

    /// <summary>Words are parted by spaces, but not within single quotes.</summary>
    public Instance Start(string commandLine)
    {
        string[] words =
        [
            .. System.Text.RegularExpressions.Regex.Matches($"--workers {Workers} {commandLine}", "'([^']*)'|(\\S+)")
                .Select(word => word.Groups[1].Value + word.Groups[2].Value),
        ];
        var launcher = new Launcher(line => _screen.AppendLine(line), line => _screen.AppendLine(line));
        var host = new RunHost(Folder, FirstProcessId + _instances.Count, Seed: 1, StartCommand);
        ScenarioRun? run = null;
        if (launcher.TryParse(words, out var options) && launcher.TryLoad(options, host, out var plan))
        {
            launcher.TryOpen(plan, [.. _loops.Skip(_loopsTaken).Take(plan.LoopCount)], out run);
            _loopsTaken += plan.LoopCount;
        }

        _instances.Add(new Instance(host.ProcessId, launcher, run));
        Network.RunUntilIdle();
        return _instances[^1];
    }

    public void Wait(double seconds) => Network.Advance(TimeSpan.FromSeconds(seconds));

    public void WaitUntil(Func<bool> holds, string what, double patience = 15)
    {
        Network.RunUntilIdle();
        for (TimeSpan end = Network.Elapsed + TimeSpan.FromSeconds(patience); !holds(); Wait(0.005))
        {
            if (Network.Elapsed > end)
            {
                Assert.Fail($"{patience} s passed before {what}\n{Screen}");
            }
        }
    }

    public ExitCode WaitForExit(Instance instance, double patience = 15)
    {
        WaitUntil(() => instance.HasEnded, "the program ended", patience);
        return instance.Exit;
    }

    public void Dispose()
    {
        foreach (Process command in _commands)
        {
            command.Kill(entireProcessTree: true);
            command.Dispose();
        }

        _instances.ForEach(instance => instance.Run?.Journal.Close());
        Network.Stop();
        Directory.Delete(Folder, recursive: true);
    }

    private bool StartCommand(ShellCommand command)
    {
        _commands.Add(Process.Start(Shell.StartInfoOf(command, Folder))!);
        return true;
    }
}
