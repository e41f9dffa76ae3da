using System.CommandLine;
using Tandem.Cli.Flags;
using Tandem.Cli.Hosting;
using Tandem.Cli.Verbs;
using Tandem.Proxy;
using Tandem.Proxy.Tracing;

namespace Tandem.Cli.Demo;

/// <summary><c>tandem demo</c>: the trunk edge of the examples, with a PBX that calls and two carriers.</summary>
internal sealed class DemoVerb(Terminal terminal)
    : Verb("demo", "Run the trunk edge example, place calls that fail over, and explain one", terminal)
{
    private const int LeastRate = 5;
    private const int MostRate = 200;

    private static readonly TimeSpan LookInterval = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan LongestCall = TimeSpan.FromSeconds(40);

    private readonly Option<int?> _calls = new("--calls")
    {
        Description = "Stop after so many calls, with status 0 if all completed (default: go on until Ctrl-C)",
        HelpName = "N",
    };

    private readonly Option<string> _console = new("--console")
    {
        Description = "Where to serve the console (default: a free port on loopback)",
        HelpName = "[HOST:]PORT",
    };

    protected override void Declare(Command command)
    {
        command.Options.Add(_calls);
        command.Options.Add(_console);
    }

    protected override int Execute(ParseResult line)
    {
        int? calls = line.GetValue(_calls);
        if (calls < 1)
        {
            throw new CommandException("`--calls` takes a number from 1");
        }

        using var folder = new DemoFolder();
        folder.Fill();
        using var failing = new DemoPeer(folder, DemoFolder.FailingCarrier);
        using var working = new DemoPeer(folder, DemoFolder.WorkingCarrier);
        string[] flags =
        [
            "-DD", "--debug=-1", "-f", folder.Config, "--console", line.GetValue(_console) ?? "0",
            "-A", $"LISTEN=udp:127.0.0.1:{folder.Ports[DemoFolder.Edge]}",
            "-A", $"DB_URL=\"{folder.DatabaseUrl}\"",
            "-A", "RPC_SOCKET=\"\"",
        ];
        int outcome = Trouble;
        var serving = new ServeCommand(FlagParser.Parse(flags), new Terminal(Stream.Null, Stream.Null, Terminal.Error))
        {
            WhileServing = served => outcome = PlaceCalls(folder, served, calls),
        };
        return serving.Run(flags) == 0 ? outcome : Trouble;
    }

    private static TracedCall? FirstAnswered(Server server) => Array.Find(
        server.Traces.Calls, call => call is { Sequence.Method: Sip.SipMethod.Invite, Status: > 0 });

    private int PlaceCalls(DemoFolder folder, RunningServer served, int? calls)
    {
        string edge = $"127.0.0.1:{folder.Ports[DemoFolder.Edge]}";
        Terminal.Say($"""
            The trunk edge is on udp:{edge}, with its peers in SQLite. A PBX calls abroad.
            {DemoFolder.FailingCarrier} fails each call, and {DemoFolder.WorkingCarrier} answers. This is the first:

            """);
        served.Server.Traces.Start(new TraceFilter("*"), TimeSpan.FromDays(1));
        string[] pace = ["-r", $"{Math.Clamp((calls ?? 0) / 3, LeastRate, MostRate)}", "-recv_timeout", "32000"];
        string[] end = calls is null ? [] : ["-m", $"{calls}"];
        using var pbx = new DemoPeer(folder, DemoFolder.Pbx, [.. pace, .. end, edge]);
        Task over = Task.WhenAny(pbx.Finished, served.Stopping);
        ExplainFirst(served.Server, over);
        Terminal.Say($"\nThe console is at {served.ConsoleUrl}");
        if (calls is null)
        {
            Terminal.Say($"Calls go on until Ctrl-C. To try `tandem reload`, edit {folder.Config}");
        }

        over.Wait();
        if (calls is null)
        {
            return 0;
        }

        pbx.Notices.ToList().ForEach(Terminal.Complain);
        Terminal.Say($"{pbx.Completed} of {calls} calls completed.");
        return pbx.Completed == calls ? 0 : Found;
    }

    private void ExplainFirst(Server server, Task over)
    {
        Task limit = Task.WhenAny(over, Task.Delay(LongestCall));
        while (FirstAnswered(server) is null && !limit.IsCompleted)
        {
            limit.Wait(LookInterval);
        }

        if ((FirstAnswered(server) ?? server.Traces.Calls.FirstOrDefault()) is { } call)
        {
            Terminal.Say(StoryText.Of(new CallStory(call.CopyAsync().Result), isFull: false));
        }
    }
}
