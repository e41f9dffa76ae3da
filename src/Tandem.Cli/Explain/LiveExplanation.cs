using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.Json;
using Tandem.Cli.Control;
using Tandem.Cli.Verbs;

namespace Tandem.Cli.Explain;

/// <summary>Prints the story of a call on the running server, and first waits for one if none is recorded.</summary>
internal sealed class LiveExplanation(Terminal terminal, ControlClient server, StoryForm form)
{
    // The filter is renewed at each look, so it does not outlast by much a command that is killed.
    private const int LeaseSeconds = 10;

    private static readonly TimeSpan LookInterval = TimeSpan.FromMilliseconds(200);

    // A caller answers a challenge at once, with a request that belongs to the same story.
    private static readonly TimeSpan ChallengeWait = TimeSpan.FromSeconds(2);

    /// <param name="wantsNew">Whether to pass over the calls that are recorded already.</param>
    /// <param name="limit">Null waits until Ctrl-C.</param>
    public int Run(string filter, bool wantsNew, TimeSpan? limit)
    {
        Listed[] recorded = List(filter);
        string? callId = !wantsNew && recorded is [.., var last] ? last.CallId : WaitForCall(filter, recorded, limit);
        if (callId is null)
        {
            terminal.Complain($"no call of {filter} was seen");
            return Verb.Found;
        }

        if (!wantsNew && recorded is [.., var shown])
        {
            terminal.Complain($"This call was recorded at {shown.Started}; --next waits for a new one.");
        }

        terminal.Say(form.IsJson
            ? StoryForm.Spell(server.Call("trace.get", callId))
            : $"{server.Call("trace.explain", callId, form.IsFull ? 1 : 0)}");
        return 0;
    }

    private string? WaitForCall(string filter, Listed[] old, TimeSpan? limit)
    {
        bool isOwn = !server.Call("trace.filters").EnumerateArray().Any(set => $"{set.GetProperty("filter")}" == filter);
        using var interrupted = new ManualResetEventSlim();
        using var handler = PosixSignalRegistration.Create(PosixSignal.SIGINT, context =>
        {
            context.Cancel = true;
            interrupted.Set();
        });
        server.Call("trace.start", filter, LeaseSeconds);
        terminal.Complain($"Waiting for a call of {filter}. Ctrl-C ends the wait.");
        var waited = Stopwatch.StartNew();
        var challenged = new Stopwatch();
        Listed? call = null;
        while (!IsOver(call, challenged) && !(waited.Elapsed >= limit) && !interrupted.Wait(LookInterval))
        {
            server.Call("trace.start", filter, LeaseSeconds);
            call = Array.Find(List(filter), seen => !old.Any(known => known.IsSameAs(seen)));
        }

        // Someone else may have set the same filter meanwhile, for longer.
        if (isOwn && SecondsLeft(filter) is > 0 and <= LeaseSeconds)
        {
            server.Call("trace.stop", filter);
        }

        return call?.CallId;
    }

    private static bool IsOver(Listed? call, Stopwatch challenged)
    {
        if (call?.Status is not (401 or 407))
        {
            challenged.Reset();
            return call is { Status: > 0 } or { Method: "ACK" };
        }

        challenged.Start();
        return challenged.Elapsed >= ChallengeWait;
    }

    private int SecondsLeft(string filter) => server.Call("trace.filters").EnumerateArray()
        .Where(set => $"{set.GetProperty("filter")}" == filter)
        .Select(set => set.GetProperty("seconds_left").GetInt32())
        .FirstOrDefault();

    private Listed[] List(string filter) => [.. server.Call("trace.list", filter).EnumerateArray().Select(Listed.Of)];

    private sealed record Listed(string CallId, string Method, string Started, int Status)
    {
        public static Listed Of(JsonElement call) => new(
            $"{call.GetProperty("call_id")}",
            $"{call.GetProperty("method")}",
            $"{call.GetProperty("started")}",
            call.GetProperty("status").GetInt32());

        public bool IsSameAs(Listed other) => (CallId, Started) == (other.CallId, other.Started);
    }
}
