using Tandem.Modules.Tests.Data;
using Tandem.Proxy.Rpc;
using Tandem.Script.Variables;

namespace Tandem.Modules.Tests.Player;

/// <summary>Gives the player's tests something to observe.</summary>
[Module("player_probe")]
internal static class ProbeModule
{
    public static ModulePart[] Catalog => [.. ModuleCatalog.Parts(), .. Generated.TandemModulesTestsCatalog.Parts()];

    [Function("probe_say")]
    public static void Say(Run run, Text text) => run.Emit(LogLevel.Error, "<script>", text);

    [Function("probe_origins")]
    public static void InspectOrigins(Run run) => Say(run, Text.From(OriginTests.Inspect(run)));

    /// <summary>Reports a fault if a variable that functions write holds a caller's text as if it were not.</summary>
    [Function("probe_outputs")]
    public static void InspectOutputs(Run run, string mark)
    {
        string[] outputs = ["$var(out)", "$var(evil)", "$(avp(out)[*])", "$(avp(evil)[*])", "$(avp(a)[*])", "$ru", "$du"];
        foreach (string output in outputs.Where(output => OriginTests.PassesOff(OriginTests.Read(run, output), mark)))
        {
            run.Log(LogLevel.Bug, "<script>", $"{output} has lost its origin");
        }

        Variable.Parse(Text.From("$var(out)"), run.Scope).OrThrow().Set(run, 0);
    }

    [Function("probe_wait")]
    public static async ValueTask<bool> WaitAsync(Run run, int milliseconds)
    {
        await run.Worker.Loop.Delay(TimeSpan.FromMilliseconds(milliseconds));
        return true;
    }

    [Function("probe_forward")]
    public static void Forward(Run run, string address) =>
        run.Worker.Loop.Send(run.Socket.Udp, Endpoint.Parse(address), run.Message.Bytes);

    [Function("probe_crash")]
    public static void Crash() => throw new InvalidOperationException("on purpose");

    [Rpc("probe.table")]
    public static RpcValue Table() => new RpcStruct
    {
        { "row", "é" },
        { "row", "a" },
        { "clock", 17 },
        { "list", new RpcArray(3, 10, 2) },
    };

    [Rpc("probe.crash")]
    public static void CrashCommand() => Crash();
}
