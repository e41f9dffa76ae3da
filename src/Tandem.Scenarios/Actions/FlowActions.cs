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
        return ScenarioAction.Plain(call => call.JumpTo = target(call) is >= 0 and double index && index <= call.Steps.Length
            ? (int)index
            : throw new ScenarioException($"there is no step {target(call)} to jump to; the last is {call.Steps.Length - 1}"));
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
                throw Blame(portText, $"setdest: '{portText}' is no port");
            }

            TextValue protocolText = protocol.Evaluate(call);
            Transport transport = TransportName.Parse(AsciiText.Trim(protocolText.Bytes));
            if (transport is not (Transport.Udp or Transport.Tcp or Transport.Tls))
            {
                throw Blame(protocolText, $"setdest: the protocol must be udp, tcp or tls, not '{protocolText}'");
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
        IpAddress address = call.Run.Addresses.Prefer(found) ?? throw Blame(host, $"setdest: '{name}' has no address");
        if (!call.IsOver)
        {
            call.Run.Channels.Redirect(call, transport, new Endpoint(address, port), name);
        }
    }

    // The scenario's own mistake ends the run, as in SIPp. A peer's ends only its call.
    private static Exception Blame(TextValue text, string problem) =>
        text.HasOutsideText ? new CallException(problem) : new ScenarioException(problem);
}
