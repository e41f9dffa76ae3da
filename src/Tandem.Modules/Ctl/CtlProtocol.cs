using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Ctl;

/// <summary>What ctl's two protocols share: a command is a name and a list of values, and so is its result.</summary>
internal abstract class CtlProtocol(Server server, ManagementAddress address, CtlModule settings)
    : RpcProtocol(server, address, settings.Token)
{
    /// <summary>As <c>ctl.listen</c> shows it.</summary>
    public abstract string Name { get; }

    /// <exception cref="RpcException">The command failed.</exception>
    protected async Task<IReadOnlyList<RpcValue>> RunAsync(string method, List<RpcValue> arguments, bool converts)
    {
        // Neither protocol has a place for a token, so it goes before the arguments.
        if (Address.IsExposed)
        {
            Authorize(arguments.FirstOrDefault()?.ToString());
            arguments = arguments[1..];
        }

        if (Server.Program?.Scope.Names.Find<RpcDeclaration>(method).Any() != true)
        {
            throw new RpcException(500, $"command {method} not found");
        }

        return await CallAsync(method, arguments, converts) switch
        {
            RpcArray list => list.Items,
            RpcSequence sequence => sequence.Items,
            RpcNone => [],
            var single => [single],
        };
    }
}
