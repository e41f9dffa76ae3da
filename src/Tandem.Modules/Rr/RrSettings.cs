using Tandem.Modules.Outbound;
using Tandem.Script.Binding;

namespace Tandem.Modules.Rr;

/// <summary>When a request gets two Record-Route entries, one for each side (RFC 5658).</summary>
internal enum Doubling
{
    Never = 0,
    WhenSocketsDiffer = 1,
    Always = 2,
}

[Module("rr", About = "Keeps the proxy on the path of a dialog, with Record-Route and Route.")]
internal sealed class RrSettings(Scope scope) : Module
{
    /// <summary>Writes <c>lr=on</c>, for devices that drop a parameter without a value.</summary>
    [Parameter("enable_full_lr")]
    public bool WritesFullLr { get; set; }

    /// <summary>
    /// Puts the From tag in Record-Route as <c>ftag</c>, which tells the direction of later requests.
    /// </summary>
    [Parameter("append_fromtag")]
    public bool WritesFromTag { get; set; } = true;

    /// <summary>0: one Record-Route. 1: two if the request leaves by another socket. 2: always two.</summary>
    [Parameter("enable_double_rr", Min = 0, Max = 2)]
    public int DoubleMode { get; set; } = 1;

    /// <summary>Puts the user of the Request-URI in Record-Route.</summary>
    [Parameter("add_username")]
    public bool WritesUser { get; set; }

    /// <summary>An AVP whose value, if it has one, is the user that <c>add_username</c> writes.</summary>
    [Parameter("custom_user_avp")]
    public AvpName? UserAvp { get; set; }

    /// <summary>Warns of an own Route that names no socket to send from.</summary>
    [Parameter("enable_socket_mismatch_warning")]
    public bool WarnsOfMismatch { get; set; } = true;

    /// <summary>Sends from the socket that a single own Route names, as is done for the second of two.</summary>
    [Parameter("force_send_socket")]
    public bool ForcesSocket { get; set; }

    /// <summary>Writes <c>sip:</c> even if the Request-URI is <c>sips:</c>.</summary>
    [Parameter("ignore_sips")]
    public bool IgnoresSips { get; set; }

    /// <summary>Puts the socket's name in Record-Route as <c>sn</c>, and finds the socket of a Route by it.</summary>
    [Parameter("sockname_mode")]
    public bool UsesSocketNames { get; set; }

    public Doubling Doubling => (Doubling)DoubleMode;

    /// <summary>Null unless <c>outbound</c> is loaded.</summary>
    public OutboundModule? FlowTokens { get; private set; }

    public override void Validate()
    {
        FlowTokens = scope.Modules.Find<OutboundModule>();
        if (FlowTokens is not null && WritesUser)
        {
            throw new ConfigException("add_username cannot be used with outbound, whose flow tokens stand in that place");
        }
    }
}
