using System.Runtime.CompilerServices;
using Tandem.Modules.Core;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;

namespace Tandem.Modules.CfgUtils;

/// <summary>The functions that keep no state.</summary>
[Module("cfgutils", About = "Gives a script chance, locks, waits, global flags and optional routes.")]
internal static class CfgUtilsModule
{
    public static readonly TimeSpan LongestSleep = TimeSpan.FromDays(1);

    /// <summary>Lets the run wait, with the other messages of its call. Other calls go on.</summary>
    [Function("sleep")]
    public static ValueTask<int> Sleep(Run run, int seconds) => WaitAsync(run, seconds * 1000L);

    /// <summary>As <c>sleep</c>. The time is rounded up to a millisecond.</summary>
    [Function("usleep")]
    public static ValueTask<int> SleepBriefly(Run run, int microseconds) =>
        WaitAsync(run, microseconds < 0 ? -1 : (microseconds + 999L) / 1000);

    /// <summary>Ends the process with SIGABRT. In a test, <c>explain</c> or <c>replay</c> it ends only the script.</summary>
    [Function("abort")]
    public static int Abort(Run run)
    {
        string reason = $"{run.Place?.Span}: the script has called abort()";
        run.Note(reason);
        run.Emit(LogLevel.Critical, "cfgutils", Text.From(reason));
        run.Server.Abort?.Invoke(reason);
        return 0;
    }

    /// <summary>Logs the sizes of the heap, which stands for both of Kamailio's pools.</summary>
    [Function("pkg_status"), Function("pkg_summary"), Function("shm_status"), Function("shm_summary")]
    [OnlyLogs]
    public static void LogMemory(Run run)
    {
        Heap heap = Heap.Measure();
        run.Log(
            LogLevel.Notice, "cfgutils", $"heap: {heap.Used} bytes used, {heap.Committed} held, {heap.Total} at most");
    }

    /// <summary>Whether there is a <c>route[…]</c> of that name.</summary>
    [Function("check_route_exists")]
    public static bool HasRoute(Run run, Text route) => run.Scope.Routes.FindSubRoute(route.Span) is not null;

    /// <summary>Runs a <c>route[…]</c> and gives its code; -1 if there is none.</summary>
    [Function("route_if_exists")]
    public static async ValueTask<int> RunIfPresentAsync(Run run, [NamesRoute(BlockKind.Route)] Text route)
    {
        if (run.Scope.Routes.FindSubRoute(route.Span) is not { } found)
        {
            run.Note($"there is no route[{route}]");
            return -1;
        }

        // Unlike route(), each of these calls takes room on the thread's stack.
        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            return run.Fail("routes call each other too deeply", 0);
        }

        // As in Kamailio, a `drop` in it counts as `exit` (own/cfgutils/dropped-branch.flow).
        return await run.RunAsync(found) == RouteEnd.Returned ? run.ReturnCode : 0;
    }

    /// <summary>Kamailio's hash of two texts, as a number from 1 to 2 to the power of <c>size</c>.</summary>
    [Function("core_hash")]
    public static int Hash(Text first, Text second, int size)
    {
        uint mask = (1u << Math.Max(size, 1)) - 1;
        return (int)Math.Min((CoreHash.Of(first.Span, second.Span) & mask) + 1, int.MaxValue);
    }

    private static async ValueTask<int> WaitAsync(Run run, long milliseconds)
    {
        var time = TimeSpan.FromMilliseconds(milliseconds);
        if (milliseconds < 0 || time > LongestSleep)
        {
            return run.Fail($"the time must be from 0 to {LongestSleep.TotalSeconds} s");
        }

        if (milliseconds > 0)
        {
            await run.Worker.Loop.Delay(time);
        }

        return 1;
    }
}
