using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Permissions;

[Module("permissions")]
internal sealed class ReloadCommands(
    PermissionsSettings settings, AddressFunctions addresses, TrustedFunctions trusted, Server server)
{
    private readonly Lock _lock = new();
    private DateTimeOffset _notBefore;

    /// <summary>Reads the address table or file again. After a failure the old one stays.</summary>
    [Rpc("permissions.addressReload")]
    public ValueTask<RpcValue> ReloadAddresses(RpcCall call) => ReloadAsync(call, addresses.RequireTable());

    /// <summary>Reads the cached trusted table again. After a failure the old one stays.</summary>
    [Rpc("permissions.trustedReload")]
    public ValueTask<RpcValue> ReloadTrusted(RpcCall call) => ReloadAsync(call, trusted.RequireTable());

    private async ValueTask<RpcValue> ReloadAsync<T>(RpcCall call, Snapshot<T> table)
        where T : class
    {
        // As in Kamailio, the two tables share the wait.
        lock (_lock)
        {
            DateTimeOffset now = server.Network.UtcNow;
            if (settings.ReloadDelta > 0 && now < _notBefore)
            {
                throw new RpcException(500, $"reload_delta allows one reload in {settings.ReloadDelta} s");
            }

            _notBefore = now.AddSeconds(settings.ReloadDelta);
        }

        await table.ReloadAsync(call.Worker);
        return "Reload OK";
    }
}
