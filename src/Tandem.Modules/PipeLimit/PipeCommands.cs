using System.Globalization;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.PipeLimit;

/// <summary>Shows and changes the pipes. As in Kamailio, no list has those of the algorithm <c>NOP</c>.</summary>
[Module("pipelimit")]
internal sealed class PipeCommands(Server server, PipeLimitModule module)
{
    private const int MaxListed = 100_000;

    private PipeTable Pipes => module.Pipes;

    /// <summary>Gives the settings and counts of a pipe, or of each.</summary>
    [Rpc("pl.list")]
    public ValueTask<RpcValue> ListAsync(string? name = null) => ListAsync(
        name is null ? Pipes.All : [new(Text.From(name), Find(name, 400))],
        (id, state) => new RpcStruct
        {
            { "name", id },
            { "algorithm", Pipe.NameOf(state.Algorithm) },
            { "limit", state.Limit },
            { "counter", state.Count },
            { "last_counter", state.LastCount },
            { "unused_intervals", state.Unused },
        });

    /// <summary>Gives a line for each pipe, about the last interval.</summary>
    [Rpc("pl.stats")]
    public ValueTask<RpcValue> ListLoadsAsync() =>
        ListAsync(Pipes.All, (id, state) => $"PIPE: id={id} load={state.Load} counter={state.LastCount}");

    /// <summary>Gives a line for each pipe, about the present interval.</summary>
    [Rpc("pl.get_pipes")]
    public ValueTask<RpcValue> ListCountsAsync() => ListAsync(
        Pipes.All,
        (id, state) =>
            $"PIPE: id={id} algorithm={Pipe.NameOf(state.Algorithm)} limit={state.Limit} counter={state.Count}");

    /// <summary>Changes a pipe that exists. The limit of <c>FEEDBACK</c> is a percentage.</summary>
    [Rpc("pl.set_pipe")]
    public RpcValue Set(string name, string algorithm, int limit)
    {
        Algorithm parsed = Pipe.ParseAlgorithm(algorithm) ?? throw new RpcException(400, "Unknown algorithm");
        Pipe pipe = Find(name, 400);
        if (parsed == Algorithm.Feedback && limit is < 0 or > 100)
        {
            throw new RpcException(400, "the limit of FEEDBACK is from 0 to 100");
        }

        Pipes.Set(pipe, parsed, limit);
        return RpcValue.None;
    }

    /// <summary>Sets a pipe's counts to 0.</summary>
    [Rpc("pl.reset_pipe")]
    public RpcValue Reset(string name)
    {
        Find(name, 404).Reset();
        return RpcValue.None;
    }

    /// <summary>Removes a pipe.</summary>
    [Rpc("pl.rm_pipe")]
    public RpcValue Remove(string name) => Pipes.Remove(Text.From(name)) ? RpcValue.None : throw Unknown(name, 404);

    /// <summary>Gives the gains of the controller behind <c>FEEDBACK</c>.</summary>
    [Rpc("pl.get_pid")]
    public RpcValue GetGains()
    {
        (double ki, double kp, double kd) = Pipes.Gains;
        return string.Create(CultureInfo.InvariantCulture, $"ki[{ki:F6}] kp[{kp:F6}] kd[{kd:F6}] ");
    }

    /// <summary>
    /// Sets its integral, proportional and derivative gains. They are negative, to drop more at a higher load.
    /// </summary>
    [Rpc("pl.set_pid")]
    public RpcValue SetGains(RpcValue ki, RpcValue kp, RpcValue kd)
    {
        Pipes.Gains = new Gains(NumberIn(ki), NumberIn(kp), NumberIn(kd));
        return RpcValue.None;
    }

    /// <summary>Steers the <c>FEEDBACK</c> pipes once, as if this load from 0 to 1 had been measured.</summary>
    [Rpc("pl.push_load")]
    public async ValueTask<RpcValue> PushLoadAsync(RpcValue load)
    {
        double share = NumberIn(load) is >= 0 and <= 1 and var valid
            ? valid
            : throw new RpcException(400, "Value out of range");
        return await server.Network.RunBlocking(() =>
        {
            Pipes.Steer(share);
            return RpcValue.None;
        });
    }

    private static double NumberIn(RpcValue value) =>
        double.TryParse($"{value}", CultureInfo.InvariantCulture, out double number) && double.IsFinite(number)
            ? number
            : throw new RpcException(400, $"`{value}` is not a number");

    private static RpcException Unknown(string name, int code) => new(code, $"Unknown pipe id {name}");

    private Pipe Find(string name, int code) => Pipes.Find(Text.From(name)) ?? throw Unknown(name, code);

    private async ValueTask<RpcValue> ListAsync(
        IEnumerable<KeyValuePair<Text, Pipe>> pipes, Func<Text, PipeState, RpcValue> describe)
    {
        RpcArray all = await server.Network.RunBlocking(() => new RpcArray(pipes
            .Select(each => (Name: each.Key, State: each.Value.Read()))
            .Where(each => each.State.Algorithm != Algorithm.Nop)
            .Take(MaxListed + 1)
            .OrderBy(each => each.Name.ToString(), StringComparer.Ordinal)
            .Select(each => describe(each.Name, each.State))));
        return all.Items.Count <= MaxListed ? all : throw new RpcException(413, $"there are over {MaxListed} pipes");
    }
}
