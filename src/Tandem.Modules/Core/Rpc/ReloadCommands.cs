using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Core;

/// <summary>The commands that replace the running config.</summary>
[Module(ModuleAttribute.Core)]
internal sealed class ReloadCommands(Server server)
{
    /// <summary>
    /// Reads the config again and gives it the new calls. A bad one changes nothing, and its errors are the fault.
    /// </summary>
    [Rpc("core.reload")]
    public async ValueTask<RpcValue> ReloadAsync(RpcCall call) => Describe(call, await server.Reloader.ReloadAsync());

    /// <summary>Sets the config up as <c>core.reload</c> does, and answers as it would, but then drops it.</summary>
    [Rpc("core.reload_check")]
    public async ValueTask<RpcValue> RehearseAsync(RpcCall call) =>
        Describe(call, await server.Reloader.ReloadAsync(isRehearsal: true));

    private static RpcStruct Describe(RpcCall call, ReloadReport report) => report.Refusal is { } refusal
        ? throw new RpcException(500, $"{refusal}\n\n{call.Program.Path} is refused; the running config stays")
        : new RpcStruct
        {
            { "config", call.Program.Path },
            { "warnings", List(report.Warnings) },
            { "notes", List(report.Notes) },
            { "needs_restart", List(report.NeedsRestart) },
        };

    private static RpcArray List(IEnumerable<string> lines) => new(lines.Select(line => (RpcValue)line));
}
