using System.Text;
using System.Text.Json;
using Tandem.Modules;
using Tandem.Modules.Ctl;
using Tandem.Modules.JsonRpcs;
using Tandem.Net;
using Tandem.Proxy;
using Tandem.Proxy.Rpc;
using Tandem.Script.Modules;
using Tandem.Testing;

namespace Tandem.Fuzz.Targets;

/// <summary>A management request, cut from a stream and run as JSON-RPC, as BINRPC and as SER's lines.</summary>
internal sealed class RpcTarget : Target
{
    // None of these modules has a command that touches a file.
    private const string Config = """
        loadmodule "tm"
        loadmodule "tmx"
        loadmodule "sl"
        loadmodule "pv"
        loadmodule "kex"
        loadmodule "ctl"
        loadmodule "jsonrpcs"
        loadmodule "cfg_rpc"
        loadmodule "counters"
        loadmodule "usrloc"
        loadmodule "htable"
        loadmodule "pike"
        modparam("usrloc", "preload", "location")
        modparam("htable", "htable", "t=>autoexpire=60")
        modparam("pv", "shvset", "t=i:1")
        trunk.limit = 1
        request_route { exit; }
        """;

    private static readonly object[][] Arguments =
    [
        [],
        ["t", "int", 7],
        ["trunk", "limit", 7],
        ["location", "bob", "sip:bob@192.0.2.1", 60, "1.0", ".", 0, 0, 0],
        ["INVITE", "sip:bob@127.0.0.3", ".", ".", "From: <sip:a@a.test>\r\nTo: <sip:b@b.test>\r\n"],
    ];

    private static readonly ManagementAddress Address = new(ManagementKind.UnixStream, "socket");

    private readonly ModulePart[] _modules = [.. ModuleCatalog.Parts()];

    public override string Words =>
        "{ } [ ] , : \" \\ \\ud800 \\u0000 null true 1e999 -1 0.5 2147483648 99999999999999999999 \"params\": \"id\": "
        + "\"token\": \n \r\n \u00ef\u00bb\u00bf \u00ff \u00a1 \u0003 \u0083 \u0004 \u0084 \u0005 "
        + "trunk[2] all sip: ;transport=tcp";

    public override IEnumerable<string> Seeds()
    {
        using MemoryServer server = MemoryServer.Start(Config, _modules);
        return
        [
            .. from method in (RpcArray)server.Call("system.listMethods")
               from arguments in Arguments
               from request in Spellings($"{method}", arguments)
               select request,
        ];
    }

    // Each input gets a new server, so that it fails by itself when it is replayed.
    public override void Run(byte[] input)
    {
        using MemoryServer server = MemoryServer.Start(Config, _modules);
        CtlModule ctl = server.Server.Program!.Scope.Modules.Require<CtlModule>();
        if (Ask(server, new ControlProtocol(server.Server, Address.Path), input) is [_, ..] json)
        {
            var answer = JsonElement.Parse(json);
            Require(answer.TryGetProperty("result", out _) != answer.TryGetProperty("error", out _));
        }

        var binrpc = new BinrpcProtocol(server.Server, Address, ctl);
        if (Ask(server, binrpc, input) is { } packet)
        {
            Require(binrpc.Measure(packet) == packet.Length);
        }

        Ask(server, new FifoProtocol(server.Server, Address, ctl), input);
        if (server.Log.Where(entry => entry.Level == LogLevel.Bug).Select(entry => entry.Text).FirstOrDefault() is { } bug)
        {
            throw new InvalidOperationException(bug);
        }
    }

    private static IEnumerable<string> Spellings(string method, object[] arguments)
    {
        IEnumerable<RpcValue> values =
            arguments.Prepend(method).Select(value => value is int number ? number : (RpcValue)$"{value}");
        yield return JsonSerializer.Serialize(new { jsonrpc = "2.0", method, @params = arguments, id = 1 });
        yield return Encoding.Latin1.GetString(BinrpcWriter.Packet(PacketKind.Request, [1], values));
        yield return $":{method}:\n{string.Concat(arguments.Select(value => $"{value}\n"))}\n";
    }

    /// <summary>Null if there is no answer, or none without waiting.</summary>
    private static byte[]? Ask(MemoryServer server, RpcProtocol protocol, byte[] input)
    {
        int length = input.Length == 0 ? 0 : protocol.Measure(input);
        Require(length >= 0 && length <= input.Length);
        Task<ManagementAnswer?> answer =
            server.Server.Workers[0].InvokeAsync(() => protocol.AnswerAsync(length == 0 ? input : input[..length]));
        server.Network.RunUntilIdle();
        return answer.IsCompleted ? answer.GetAwaiter().GetResult()?.Bytes : null;
    }
}
