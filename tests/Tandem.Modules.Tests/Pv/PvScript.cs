using Tandem.Testing;

namespace Tandem.Modules.Tests.Pv;

/// <summary>Runs a request route on one request, and gives what it printed with <c>xerr</c>.</summary>
internal static class PvScript
{
    public static string Config(string route, string settings = "") =>
        $"loadmodule \"pv\"\nloadmodule \"xlog\"\n{settings}\nrequest_route {{ {route} }}";

    public static MemoryServer Start(string route, string settings = "", int workers = 1) =>
        MemoryServer.Start(Config(route, settings), ModuleCatalog.Parts(), workers);

    public static void Send(
        this MemoryServer server, string headers = "", string from = "<sip:al@example.test>", int call = 1) =>
        server.Send("127.0.0.2:5062", $"""
            OPTIONS sip:bob@127.0.0.3:5070 SIP/2.0
            Via: SIP/2.0/UDP 127.0.0.2:5062;branch=z9hG4bK-{call}
            From: {from};tag=f1
            To: <sip:bob@example.test>
            Call-ID: call-{call}
            CSeq: 1 OPTIONS
            {headers}
            """);

    public static string Printed(this MemoryServer server) => string.Join(
        '\n',
        server.TakeLog().Where(entry => entry.Text.StartsWith('>')).Select(entry => entry.Text[1..].TrimEnd('\n')));

    public static string Print(string format, string before = "", string headers = "")
    {
        using MemoryServer server = Start($"{before} xerr(\">{format}\");");
        server.Send(headers);
        return server.Printed();
    }
}
