using Tandem.Net;
using Tandem.Scenarios;
using Tandem.Scenarios.Loading;
using Tandem.Scenarios.Options;
using Tandem.Scenarios.Running;
using Tandem.Scenarios.Statistics;

namespace Tandem.Cli.Demo;

/// <summary>The PBX or a carrier of the demo: a scenario that is played on a loopback port of this process.</summary>
internal sealed class DemoPeer : IDisposable
{
    private readonly SystemNetwork _network = new();
    private readonly ScenarioRun _run;

    /// <param name="more">Further flags of <c>tandem scenario</c>.</param>
    /// <exception cref="CommandException">It cannot start.</exception>
    public DemoPeer(DemoFolder folder, string name, params string[] more)
    {
        List<string> said = [];
        var launcher = new Launcher(said.Add, said.Add);
        string[] flags =
        [
            "-sf", $"{name}.xml", "-i", "127.0.0.1", "-p", $"{folder.Ports[name]}", "-aa", "-watchdog_interval", "0",
            .. more,
        ];
        var host = new RunHost(folder.Root, Environment.ProcessId, Seed: 1, StartCommand: _ => false);
        RunOptions? options = launcher.TryParse(flags, out RunOptions? parsed) ? parsed : null;
        options?.HasControlPort = false;
        if (options is null
            || !launcher.TryLoad(options, host, out RunPlan? plan)
            || !launcher.TryOpen(plan, _network.CreateLoops(plan.LoopCount), out ScenarioRun? run))
        {
            _network.Stop();
            throw new CommandException($"{name} cannot start: {string.Join(' ', said)}");
        }

        _run = run;
        _network.Start();
    }

    public Task Finished => _run.Finished;

    public long Completed => _run.Totals(_run.Plan.Main)[Counter.SuccessfulCall];

    /// <summary>Why calls have failed.</summary>
    public IEnumerable<string> Notices => _run.Journal.Notices;

    public void Dispose() => _network.Stop();
}
