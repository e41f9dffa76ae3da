using System.Text;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Core;

/// <summary>The commands that describe the server's sockets and names.</summary>
[Module(ModuleAttribute.Core)]
internal sealed class SocketCommands(RoutingProgram program)
{
    /// <summary>Refused: there are no raw sockets.</summary>
    [Rpc("core.udp4_raw_info")]
    public static RpcValue RawSockets() => throw new RpcException(500, "Tandem uses no raw sockets");

    /// <summary>The sockets that the server listens on.</summary>
    [Rpc("core.sockets_list")]
    public RpcValue Sockets() =>
        new RpcArray(Served(program).Select(socket => new RpcStruct { { "socket", Describe(socket) } }));

    /// <summary>The further names that count as <c>myself</c>.</summary>
    [Rpc("core.aliases_list")]
    public RpcValue Aliases()
    {
        var aliases = program.Sockets.Aliases.Select(alias => new RpcStruct { { "alias", Describe(alias) } });
        return new RpcStruct
        {
            { "myself_callbacks", YesOrNo(program.Events.HasHostClaims) },
            { "aliases", new RpcArray(aliases) },
        };
    }

    internal static IEnumerable<ListenSocket> Served(RoutingProgram program) =>
        program.Sockets.All.Where(socket => socket.IsServed);

    internal static string NameOf(Transport transport) =>
        transport == Transport.None ? "*" : Encoding.ASCII.GetString(transport.LowerName());

    internal static string YesOrNo(bool truth) => truth ? "yes" : "no";

    private static RpcStruct Describe(ListenSocket socket) => new()
    {
        { "proto", NameOf(socket.Transport) },
        { "address", socket.Host },
        { "ipaddress", socket.Local.Address.ToString() },
        { "port", $"{socket.Local.Port}" },
        { "mcast", YesOrNo(socket.Local.Address.IsMulticast) },
        { "mhomed", YesOrNo(false) },
        { "virtual", YesOrNo(socket.IsVirtual) },
    };

    private static RpcStruct Describe(SocketAddress alias) => new()
    {
        { "proto", NameOf(alias.Transport) },
        { "address", alias.Host },
        { "port", alias.Port == 0 ? (RpcValue)"*" : alias.Port },
    };
}
