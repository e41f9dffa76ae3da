using System.CommandLine;
using System.Text.Json;
using Tandem.Cli.Verbs;
using Tandem.Proxy;

namespace Tandem.Cli.Control;

/// <summary><c>tandem drain</c>: begins a drain, and follows it until the server has stopped.</summary>
internal sealed class DrainVerb(Terminal terminal)
    : Verb("drain", "Refuse new calls, and stop the server when those in progress have ended", terminal)
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan ReportInterval = TimeSpan.FromSeconds(1);

    private readonly ControlOptions _control = new();

    private readonly Option<int?> _timeout = new("--timeout")
    {
        Description = "Stop after this long, whatever is in progress (default: no limit)",
        HelpName = "SECONDS",
    };

    private readonly Option<int?> _retryAfter = new("--retry-after")
    {
        Description = $"The Retry-After of each 503 (default: {Drain.UsualRetryAfter})",
        HelpName = "SECONDS",
    };

    private readonly Option<bool> _noWait = new("--no-wait") { Description = "Return once the drain has begun" };
    private readonly Option<bool> _cancel = new("--cancel") { Description = "End the drain, and serve new calls again" };
    private readonly Option<bool> _status = new("--status") { Description = "Only show what is in progress" };

    protected override void Declare(Command command)
    {
        Array.ForEach<Option>([_timeout, _retryAfter, _noWait, _cancel, _status], command.Options.Add);
        _control.AddTo(command);
    }

    protected override int Execute(ParseResult line)
    {
        (int? timeout, int? retryAfter) = (line.GetValue(_timeout), line.GetValue(_retryAfter));
        (bool cancels, bool asks) = (line.GetValue(_cancel), line.GetValue(_status));
        bool hasTerms = timeout is not null || retryAfter is not null || line.GetValue(_noWait);
        if ((cancels && asks) || ((cancels || asks) && hasTerms))
        {
            Option given = cancels ? _cancel : _status;
            throw new CommandException($"{given.Name} goes with no option but the server's address");
        }

        if (timeout < 1)
        {
            throw new CommandException("--timeout must be 1 second or more", "leave it out to wait without limit");
        }

        using ControlClient client = _control.Connect(line);
        var status = Status.Of(
            cancels ? client.Call("core.drain_cancel")
            : asks ? client.Call("core.drain_status")
            : client.Call("core.drain", timeout ?? 0, retryAfter ?? Drain.UsualRetryAfter));
        Terminal.Say($"{status}");
        return cancels || asks || line.GetValue(_noWait) ? 0 : Follow(client, status);
    }

    // Its sockets close before its tables are written back, and the next server must find those.
    private static void AwaitExit(int? processId)
    {
        try
        {
            while (processId is not null && !File.ReadAllText($"/proc/{processId}/status").Contains("State:\tZ"))
            {
                Task.Delay(Pause).Wait();
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // It has gone.
        }
    }

    private int Follow(ControlClient client, Status shown)
    {
        Status last = shown;
        try
        {
            for (TimeSpan sinceShown = default; last.IsDraining; sinceShown += Pause)
            {
                Task.Delay(Pause).Wait();
                last = Status.Of(client.Call("core.drain_status"));
                if (last.IsDraining && last.Left != shown.Left && sinceShown >= ReportInterval)
                {
                    Terminal.Say($"{last}");
                    (shown, sinceShown) = (last, default);
                }
            }
        }
        catch (ServerGoneException)
        {
            AwaitExit(client.ProcessId);
            Terminal.Say(last.Left.IsNone
                ? "drained; the server has stopped"
                : $"the server has stopped with {last.Left} in progress");
            return last.Left.IsNone ? 0 : Found;
        }

        Terminal.Say("the drain was cancelled");
        return Found;
    }

    private sealed record Status(bool IsDraining, Workload Left, long? SecondsLeft)
    {
        public static Status Of(JsonElement answer) => new(
            answer.GetProperty("draining").GetBoolean(),
            new Workload(answer.GetProperty("calls").GetInt32(), answer.GetProperty("requests").GetInt32()),
            answer.TryGetProperty("seconds_left", out JsonElement seconds) ? seconds.GetInt64() : null);

        public override string ToString()
        {
            string time = SecondsLeft is null ? "" : $", {SecondsLeft} s left";
            return $"{(IsDraining ? "draining" : "serving")}: {Left} in progress{time}";
        }
    }
}
