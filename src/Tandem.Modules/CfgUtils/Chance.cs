using System.Runtime.CompilerServices;
using Tandem.Proxy.Rpc;
using Tandem.Script.Binding;

namespace Tandem.Modules.CfgUtils;

/// <summary>Random numbers, and the probability of <c>rand_event</c>.</summary>
[Module("cfgutils")]
internal sealed class Chance(Server server) : Module
{
    private StrongBox<int> _percent = new();

    /// <summary>The percentage of calls for which <c>rand_event()</c> is true, until it is changed.</summary>
    [Parameter("initial_probability", Min = 0, Max = 100)]
    public int Initial { get; set; } = 10;

    /// <summary>A number from 0 to 2147483646, another at each reading.</summary>
    [Variable("RANDOM")]
    [SafeInSql]
    public static Value Draw(Run run) => (run.Worker?.Random ?? run.Server.NewRandom()).Next();

    /// <summary>True by chance, with the present probability.</summary>
    [Function("rand_event")]
    public bool Happens(Run run)
    {
        int percent = _percent.Value;
        run.Note($"by chance, with a probability of {percent}%");
        return run.Worker.Random.Next(100) < percent;
    }

    /// <summary>Sets the probability, for all workers.</summary>
    [Function("rand_set_prob")]
    public void Set(Percentage probability) => _percent.Value = probability.Percent;

    /// <summary>Sets the probability to <c>initial_probability</c>.</summary>
    [Function("rand_reset_prob")]
    public void Reset() => _percent.Value = Initial;

    /// <summary>Gives the probability as its code. A probability of 0 ends the script.</summary>
    [Function("rand_get_prob")]
    public int Get() => _percent.Value;

    /// <summary>Sets the probability of <c>rand_event()</c>, from 0 to 100.</summary>
    [Rpc("cfgutils.rand_set_prob")]
    public void SetByCommand(long probability = -1) => _percent.Value = probability is >= 0 and <= 100
        ? (int)probability
        : throw new RpcException(500, "give a probability from 0 to 100");

    /// <summary>Sets the probability to <c>initial_probability</c>.</summary>
    [Rpc("cfgutils.rand_reset_prob")]
    public void ResetByCommand() => Reset();

    /// <summary>The probability of <c>rand_event()</c>.</summary>
    [Rpc("cfgutils.rand_get_prob")]
    public RpcValue Show() => $"actual probability: {_percent.Value} percent";

    public override void Start() => _percent = server.Changeover.Running<Chance>() is { } running
        && running.Initial == Initial
            ? running._percent
            : new StrongBox<int>(Initial);
}

internal readonly record struct Percentage(int Percent) : IArgument<Percentage>
{
    public static Parsed<Percentage> Parse(Text text, Scope scope) =>
        Value.TryParseDecimal(text.Trim().Span, out long percent) && percent is >= 0 and <= 100
            ? new Percentage((int)percent)
            : new Refusal($"`{text}` is not a number from 0 to 100");
}
