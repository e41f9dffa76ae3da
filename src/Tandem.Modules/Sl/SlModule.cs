using Tandem.Script.Runtime;

namespace Tandem.Modules.Sl;

/// <summary>Replies without a transaction.</summary>
[Module("sl")]
internal sealed class SlModule
{
    private readonly Route? _filteredAck;

    public SlModule(RoutingProgram program)
    {
        _filteredAck = program.FindEventRoute("sl:filtered-ack");
        program.Events.RequestIn.Add(FilterAckAsync);
    }

    /// <summary>Sends a reply, and forgets it.</summary>
    [Function("sl_send_reply", Routes.Request)]
    public static bool SendStateless(Run run, int code, Text reason) => StatelessReply.Send(run, code, reason.Span);

    /// <summary>Sends a reply, through the transaction if there is one.</summary>
    [Function("send_reply", Routes.Request | Routes.Reply | Routes.Failure)]
    public static bool Send(Run run, int code, Text reason) => Replies.Send(run, code, reason.Span);

    /// <summary>Sends the reply that stands for the last failure to forward.</summary>
    [Function("sl_reply_error", Routes.Request)]
    public static bool SendError(Run run)
    {
        (int code, Text reason) = run.LastError.ToReply("SL");
        return StatelessReply.Send(run, code, reason.Span);
    }

    private async ValueTask<bool> FilterAckAsync(Run run)
    {
        if (!StatelessReply.IsAckOfOwn(run))
        {
            return true;
        }

        if (_filteredAck is not null)
        {
            await run.RunRouteAsync(_filteredAck, RouteKind.Event);
        }

        return false;
    }
}
