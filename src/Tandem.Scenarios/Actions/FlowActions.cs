using Tandem.Net;
using Tandem.Scenarios.Calls;
using Tandem.Scenarios.Loading;
using Tandem.Scenarios.Templates;
using Tandem.Scenarios.Variables;
using Tandem.Sip;

namespace Tandem.Scenarios.Actions;

/// <summary>The actions that say where a call goes on: at which step, and to which address.</summary>
internal static class FlowActions
{
    public static ActionBody Jump(Attributes element)
    {
        Func<Call, double> target = NumberActions.Operand(element);
        bool isConstant = element.Has("value");
        return ScenarioAction.Plain(call =>
        {
            double index = target(call);
            if (index >= 0 && index <= call.Steps.Length)
            {
                call.JumpTo = (int)index;
                return;
            }

            // A variable's number may have come from a peer, who must not end the run.
            string problem = $"there is no step {index} to jump to; the last is {call.Steps.Length - 1}";
            throw isConstant ? new ScenarioException(problem) : new CallException(problem);
        });
    }

    public static ActionBody PauseRestore(Attributes element)
    {
        Func<Call, double> until = NumberActions.Operand(element);
        return ScenarioAction.Plain(call => call.RestoredPauseEnd = (long)until(call));
    }

    public static ActionBody CloseConnection(Attributes element) =>
        ScenarioAction.Plain(call => call.Run.Channels.CloseConnectionOf(call));

    public static ActionBody SetDestination(Attributes element)
    {
        Template host = element.Template("host");
        Template port = element.Template("port");
        Template protocol = element.Template("protocol");
        return ScenarioAction.Plain(call =>
        {
            TextValue portText = port.Evaluate(call);
            if (!portText.TryGetNumber(out double number) || number is not (>= 1 and <= ushort.MaxValue))
            {
                throw portText.Blame($"setdest: '{portText}' is no port");
            }

            TextValue protocolText = protocol.Evaluate(call);
            Transport transport = TransportName.Parse(AsciiText.Trim(protocolText.Bytes));
            if (transport is not (Transport.Udp or Transport.Tcp or Transport.Tls))
            {
                throw protocolText.Blame($"setdest: the protocol must be udp, tcp or tls, not '{protocolText}'");
            }

            call.Errand = !call.IsInit
                ? RedirectAsync(call, host.Evaluate(call), (ushort)number, transport)
                : throw new ScenarioException("setdest is for a call, and not for <init>");
        });
    }

    private static async Task RedirectAsync(Call call, TextValue host, ushort port, Transport transport)
    {
        string name = $"{host}".Trim();
        IpAddress[] found = await call.Loop.Network.Resolver.ResolveAsync(name);
        IpAddress address = call.Run.Addresses.Prefer(found) ?? throw host.Blame($"setdest: '{name}' has no address");
        if (!call.IsOver)
        {
            call.Run.Channels.Redirect(call, transport, new Endpoint(address, port), name);
        }
    }
}
