using Tandem.Modules.Tests.Calls;
using static Tandem.Modules.Tests.Calls.Phones;

namespace Tandem.Modules.Tests.Dialogs;

/// <summary>Both phones of a call through a proxy that has <c>dialog</c>.</summary>
internal sealed class TrackedCall
{
    private readonly string _callId;
    private readonly string _route;
    private int _cseq = 1;

    public TrackedCall(MemoryServer server, string callId, string user = "bob")
    {
        _callId = callId;
        server.TakeSent();
        const string Contact = $"Contact: <sip:alice@{Caller}>";
        server.Send(Caller, Request("INVITE", callId, uri: $"sip:{user}@{Callee}", more: Contact));
        Invite = server.Take("INVITE");
        _route = Invite.Text.Split("\r\n").First(line => line.StartsWith("Record-", StringComparison.Ordinal))[7..];
    }

    public SentDatagram Invite { get; }

    /// <summary>A proxy's routes, with more for the INVITE and for later requests.</summary>
    public static string Routes(string parameters = "", string initial = "", string within = "") => $$"""
        loadmodule "dialog"
        loadmodule "siputils"
        loadmodule "kex"
        modparam("dialog", "profiles_with_value", "user")
        {{parameters}}
        request_route {
            if (has_totag()) { loose_route(); {{within}} t_relay(); exit; }
            record_route();
            dlg_manage();
            set_dlg_profile("user", "$rU");
            $dlg_var(user) = $rU;
            {{initial}}
            t_relay();
        }

        """;

    /// <summary>Makes a call that is answered and acknowledged.</summary>
    public static TrackedCall Establish(MemoryServer server, string callId, string user = "bob")
    {
        var call = new TrackedCall(server, callId, user);
        call.Answer(server);
        call.Send(server, "ACK");
        server.TakeSent();
        return call;
    }

    public void Answer(MemoryServer server) => server.Answer(Invite, $"200 OK\nContact: <sip:bob@{Callee}>");

    /// <summary>The caller sends a request within the call.</summary>
    public void Send(MemoryServer server, string method, string more = "")
    {
        string request = Request(method, _callId, method == "ACK" ? _cseq : ++_cseq, more: $"{_route}\n{more}")
            .Replace("To: <sip:bob@example.test>", "To: <sip:bob@example.test>;tag=b", StringComparison.Ordinal)
            .Replace("branch=z9hG4bK", $"branch=z9hG4bK{method}", StringComparison.Ordinal);
        server.Send(Caller, request);
    }

    public void HangUp(MemoryServer server)
    {
        server.TakeSent();
        Send(server, "BYE");
        server.Answer(server.Take("BYE"), "200 OK");
    }
}
