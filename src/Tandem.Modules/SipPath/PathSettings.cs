using Tandem.Modules.Outbound;
using Tandem.Modules.Rr;
using Tandem.Script.Binding;
using Tandem.Script.Runtime;

namespace Tandem.Modules.SipPath;

/// <summary>The parameters of <c>path</c>.</summary>
[Module("path")]
internal sealed class PathSettings(Scope scope) : Module
{
    /// <summary>
    /// Whether <c>loose_route()</c> sends a request to the <c>received</c> address in the proxy's own Route.
    /// </summary>
    [Parameter("use_received")]
    public bool FollowsReceived { get; set; }

    /// <summary>Writes and reads that address as <c>ip~port~transport</c>, and not as a URI.</summary>
    [Parameter("received_format")]
    public bool UsesAliasForm { get; set; }

    /// <summary>The name of that URI parameter.</summary>
    [Parameter("received_name")]
    public Text ReceivedName { get; set; } = Text.From("received");

    /// <summary>
    /// Adds two Paths with <c>r2=on</c>: for the socket that the request leaves by, and the one it came to.
    /// </summary>
    [Parameter("enable_r2")]
    public bool WritesBothSockets { get; set; }

    /// <summary>Adds the name of the socket, as <c>sn</c>.</summary>
    [Parameter("sockname_mode")]
    public bool WritesSocketNames { get; set; }

    /// <summary>Null unless <c>outbound</c> is loaded.</summary>
    public OutboundModule? FlowTokens { get; private set; }

    public override void Validate()
    {
        FlowTokens = scope.Modules.Find<OutboundModule>();
        if (!AsciiText.IsToken(ReceivedName.Span))
        {
            throw new ConfigException($"received_name must be one word, not `{ReceivedName}`");
        }

        if (FollowsReceived)
        {
            scope.Modules.Require<RrSettings>();
            foreach (string function in (string[])["loose_route", "loose_route_mode", "loose_route_preloaded"])
            {
                scope.Settings.WrapFunction[function] = ThenFollowReceived;
            }
        }
    }

    private Invocation ThenFollowReceived(Invocation route) => machine =>
    {
        int code = route(machine);
        var run = (Run)machine;

        // With 2 a flow token has chosen the way, and with -2 it was forged.
        if (code is not (2 or -2)
            && new ParameterList(run.Message.Bytes, RouteParameters.Find(run)).Find(ReceivedName.Span).Value is
            { IsEmpty: false } received)
        {
            ReceivedAddress.Follow(run, run.Message[received], UsesAliasForm);
        }

        return code;
    };
}
