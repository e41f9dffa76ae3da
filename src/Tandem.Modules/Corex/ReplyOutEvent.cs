using Tandem.Proxy.Transactions;
using Tandem.Script.Runtime;

namespace Tandem.Modules.Corex;

/// <summary>Runs <c>event_route[corex:reply-out]</c> for each reply that is made here or relayed by tm.</summary>
[Module("corex")]

// Kamailio too calls no KEMI function from a native config.
[NoEffect("evcb_reply_out")]
[Raises("corex:reply-out")]
internal sealed class ReplyOutEvent(RoutingProgram program) : Module
{
    private readonly Route? _route = program.FindEventRoute("corex:reply-out");

    public override void Start()
    {
        if (_route is null)
        {
            return;
        }

        program.Events.StatelessReplySent += Raise;
        program.Scope.Modules.Find<TransactionLayer>()?.Events.ReplyOut +=
            (run, transaction, code) => Raise(run, code, transaction.Server.LastReply);
    }

    private void Raise(Run cause, int code, ReadOnlySpan<byte> reply)
    {
        if (reply.IsEmpty)
        {
            return;
        }

        cause.Worker.RunEvent(program, _route!, reply, run =>
        {
            run.Socket = cause.Socket;
            run.Source = cause.Source;
            run.Flags = cause.Flags;
            run.AttributesIfAny = cause.Attributes;
        });
    }
}
