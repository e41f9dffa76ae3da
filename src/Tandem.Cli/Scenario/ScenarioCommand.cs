using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Tandem.Cli.Hosting;
using Tandem.Net;
using Tandem.Scenarios;
using Tandem.Scenarios.Actions;
using Tandem.Scenarios.Loading;
using Tandem.Scenarios.Options;
using Tandem.Scenarios.Running;

namespace Tandem.Cli.Scenario;

/// <summary><c>tandem scenario</c>: gives a run this process's network, signals, shell and terminal.</summary>
internal sealed class ScenarioCommand(Terminal terminal)
{
    private readonly Launcher _launcher = new(terminal.Say, terminal.Complain);
    private readonly Daemon? _daemon = Daemon.OfThisProcess(terminal);

    public int Run(string[] arguments)
    {
        if (!_launcher.TryParse(arguments, out RunOptions? options))
        {
            return (int)_launcher.Exit;
        }

        if (options.IsInBackground && _daemon is null)
        {
            return StartInBackground(arguments);
        }

        using var shell = new Shell(Environment.CurrentDirectory, terminal.Complain);
        int seed = options.Seed ?? RandomNumberGenerator.GetInt32(int.MaxValue);
        var host = new RunHost(Environment.CurrentDirectory, Environment.ProcessId, seed, shell.TryStart);
        return (int)(_launcher.TryLoad(options, host, out RunPlan? plan) ? Play(plan) : _launcher.Exit);
    }

    private static List<PosixSignalRegistration> HandleSignals(ScenarioRun run)
    {
        PosixSignalRegistration On(PosixSignal number, Signal signal) => PosixSignalRegistration.Create(number, context =>
        {
            context.Cancel = true;
            run.OnSignal(signal);
        });

        List<PosixSignalRegistration> handlers =
            [On(PosixSignal.SIGTERM, Signal.Term), On(PosixSignal.SIGINT, Signal.Int)];
        if (!OperatingSystem.IsWindows())
        {
            handlers.Add(On((PosixSignal)Posix.UserSignal1, Signal.Usr1));
            handlers.Add(On((PosixSignal)Posix.UserSignal2, Signal.Usr2));
        }

        return handlers;
    }

    private int StartInBackground(string[] arguments)
    {
        if (OperatingSystem.IsWindows())
        {
            terminal.Complain("error: -bg is not supported on Windows");
            return (int)ExitCode.Failure;
        }

        (int exit, int id) = Daemon.Launch(
            ["scenario", .. arguments], Environment.CurrentDirectory, [], terminal, keepsError: false);
        if (exit == 0)
        {
            terminal.Say($"Background mode - PID=[{id}]");
        }

        return exit == 0 ? (int)ExitCode.NoCalls : exit;
    }

    private ExitCode Play(RunPlan plan)
    {
        Task.Delay(_daemon is null ? plan.Options.Sleep : TimeSpan.Zero).Wait();
        var network = new SystemNetwork();
        try
        {
            if (!_launcher.TryOpen(plan, network.CreateLoops(plan.LoopCount), out ScenarioRun? run))
            {
                return _launcher.Exit;
            }

            // In the background, the process that was typed does not wait for the sleep.
            _daemon?.Detach(keepsError: false);
            Task.Delay(_daemon is null ? TimeSpan.Zero : plan.Options.Sleep).Wait();
            List<PosixSignalRegistration> handlers = HandleSignals(run);
            network.Start();
            new RunDisplay(run, terminal).ShowUntilFinished();
            handlers.ForEach(handler => handler.Dispose());
            return run.Finished.Result;
        }
        finally
        {
            network.Stop();
        }
    }
}
