using Tandem.Modules;
using Tandem.Script.Modules;

namespace Tandem.PlugIns.Tests;

/// <summary>A server in memory that takes plug-ins.</summary>
internal static class Host
{
    public const string Preamble = "loadmodule \"pv\"\nloadmodule \"xlog\"\nloadmodule \"Test.dll\"\n";

    /// <summary>A server for which <c>Test.dll</c> holds the type.</summary>
    public static MemoryServer Start(Type module, string route, string settings = "") =>
        Start((_, _) => PlugInReader.Read([module]), $"{Preamble}{settings}\nrequest_route {{\n{route}\n}}\n");

    public static MemoryServer Start(OpenPlugIn open, string config, string folder = null)
    {
        var options = new MemoryServerOptions();
        options = options with { Server = options.Server with { OpenPlugIn = open, DisableTcp = true } };
        var server = new MemoryServer(ModuleCatalog.Parts(), options with { Folder = folder ?? options.Folder });
        server.Load(config);
        return server;
    }

    public static string Refusal(Type module, string route, string settings = "") =>
        Assert.Throws<ConfigRefusedException>(() => Start(module, route, settings)).Message;

    /// <summary>What is logged for one request.</summary>
    public static string[] Run(Type module, string route, string settings = "", string more = "")
    {
        using MemoryServer server = Start(module, route, settings);
        server.Request(more: more);
        return server.Said();
    }

    public static void Request(this MemoryServer server, string callId = "1", string user = "bob", string more = "") =>
        server.Send("127.0.0.2:5060", $"""
            OPTIONS sip:{user}@example.com SIP/2.0
            Via: SIP/2.0/UDP 127.0.0.2;branch=z9hG4bK{callId}
            From: <sip:alice@example.com>;tag=a
            To: <sip:bob@example.com>
            Call-ID: {callId}
            CSeq: 1 OPTIONS
            {more}
            """);

    /// <summary>What was logged since this was last asked, without the folder of the config.</summary>
    public static string[] Said(this MemoryServer server) =>
        [.. server.TakeLog().Select(entry => entry.Text.Replace(Path.GetTempPath(), ""))];
}
