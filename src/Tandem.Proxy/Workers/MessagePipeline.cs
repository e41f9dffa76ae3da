using System.Runtime.CompilerServices;
using Tandem.Script.Runtime;

namespace Tandem.Proxy;

/// <summary>The routes and events that a received message passes, in their order.</summary>
internal static class MessagePipeline
{
    /// <summary>Lets <c>core:msg-received</c> drop a datagram before it is parsed.</summary>
    public static async ValueTask ScreenAsync(Run run, ListenSocket socket, Endpoint source, byte[] data)
    {
        run.CallKey = run.Worker.Gate.KeyOf(Steering.FindCallId(data));
        if (await RunOnDatagramAsync(run, run.Program.ReceivedRoute!, socket, source, data) != RouteEnd.Dropped)
        {
            run.Marks = MessageMarks.UriIsNew;
            await run.Worker.Inbox.Parse(run, socket, source, data);
        }
    }

    public static ValueTask ReportParseErrorAsync(
        Run run, ListenSocket socket, Endpoint source, ReadOnlySpan<byte> data) =>
        run.Program.ParseErrorRoute is { } route
            ? new ValueTask(RunOnDatagramAsync(run, route, socket, source, data.ToArray()).AsTask())
            : default;

    [AsyncMethodBuilder(typeof(RunTaskBuilder))]
    public static async ValueTask RouteRequestAsync(Run run)
    {
        RoutingProgram program = run.Program;
        run.Marks |= program.Settings.ForcesRport ? MessageMarks.ForceRport : MessageMarks.None;
        if (run.Server.Drain.Refuses(run) || run.Worker.Overload.Sheds(run))
        {
            return;
        }

        run.Worker.Calls.OnRequest(run);
        if (run.Connection is { } connection && run.Message.TopVia.HasAlias && program.Tcp.AcceptsAliases)
        {
            run.Server.Connections.AddAlias(connection, Hop.StatedPort(run));
        }

        if (program.PreRoutingRoute is { } early && await run.RunRouteAsync(early, RouteKind.Event) == RouteEnd.Dropped)
        {
            return;
        }

        if (!await program.Events.RequestIn.RaiseAsync(run))
        {
            run.Server.Counters.DroppedRequests.Add(run.Worker);
            return;
        }

        if (program.RequestRoute is { } route)
        {
            await run.RunAsync(route);
        }

        await program.Events.RequestDone.RaiseAsync(run);
    }

    [AsyncMethodBuilder(typeof(RunTaskBuilder))]
    public static async ValueTask RouteReplyAsync(Run run)
    {
        RoutingProgram program = run.Program;
        run.Kind = RouteKind.CoreReply;
        if (program.PreRoutingRoute is { } early && await run.RunRouteAsync(early, RouteKind.Event) == RouteEnd.Dropped)
        {
            return;
        }

        if (!await program.Events.ReplyIn.RaiseAsync(run)
            || (program.ReplyRoute is { } route && IsDrop(await run.RunAsync(route), run)))
        {
            run.Server.Counters.DroppedReplies.Add(run.Worker);
            return;
        }

        if (program.Settings.ChecksVia && !IsOurs(run))
        {
            run.Server.Counters.FailedReplies.Add(run.Worker);
            run.Complain(LogLevel.Error, $"dropped a reply from {run.Source}: its top Via is not ours");
        }
        else if (await program.Events.ReplyRouted.RaiseAsync(run))
        {
            await StatelessProxy.ForwardReplyAsync(run);
        }
    }

    /// <summary>In a reply route, <c>return 0</c> drops the reply too.</summary>
    public static bool IsDrop(RouteEnd end, Run run) =>
        end == RouteEnd.Dropped || (end == RouteEnd.Exited && run.LastCode == 0);

    private static bool IsOurs(Run run)
    {
        ref readonly Via via = ref run.Message.TopVia;
        return run.Program.Sockets.IsMyself(run.Message[via.Host], via.Port == 0 ? 5060 : via.Port, via.Transport);
    }

    private static ValueTask<RouteEnd> RunOnDatagramAsync(
        Run run, Route route, ListenSocket socket, Endpoint source, byte[] data)
    {
        run.LoadPlaceholder();
        run.Socket = socket;
        run.Source = source;
        run.State<RawDatagram>().Bytes = new Text(data, Origin.Message);
        return run.RunRouteAsync(route, RouteKind.Event);
    }
}
