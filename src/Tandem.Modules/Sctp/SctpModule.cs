using Tandem.Script.Checks;
using Tandem.Script.Diagnostics;

namespace Tandem.Modules.Sctp;

[Module("sctp", About = "Only loads. SCTP is not served, and each socket for it draws a warning.")]

// They tune sockets that are never opened.
[NoEffect("sctp_socket_rcvbuf", "sctp_socket_sndbuf", "sctp_autoclose", "sctp_send_ttl", "sctp_send_retries")]
[NoEffect("sctp_assoc_tracking", "sctp_assoc_reuse", "sctp_max_assocs", "sctp_srto_initial", "sctp_srto_max")]
[NoEffect("sctp_srto_min", "sctp_asocmaxrxt", "sctp_pathmaxrxt", "sctp_init_max_attempts", "sctp_init_max_timeo")]
[NoEffect("sctp_hbinterval", "sctp_sack_delay", "sctp_sack_freq", "sctp_max_burst")]
internal sealed class SctpModule(RoutingProgram program) : Module
{
    public override void Review(Outline outline, DiagnosticBag diagnostics)
    {
        foreach (ListenSocket socket in program.Sockets.All.Where(socket => socket.Transport == Transport.Sctp))
        {
            diagnostics.Warning(
                CheckCodes.NoEffect,
                $"nothing will listen on {socket}: Tandem does not serve SCTP",
                null,
                help: "reach those peers over TCP or TLS; a relay over SCTP fails");
        }
    }
}
