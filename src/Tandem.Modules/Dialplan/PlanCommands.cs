using Tandem.Patterns;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Dialplan;

/// <summary>Reloads, shows and tries the plans. As in Kamailio, every fault has the code 500.</summary>
[Module("dialplan")]
internal sealed class PlanCommands(Server server, DialplanModule plans)
{
    private const int MaxListed = 100_000;

    private readonly Lock _lock = new();
    private DateTimeOffset _notBefore;

    /// <summary>The least seconds between two uses of <c>dialplan.reload</c>.</summary>
    [Parameter("reload_delta")]
    public int ReloadSeconds { get; set; } = 5;

    /// <summary>Reads the table again. After a failure the old rules stay.</summary>
    [Rpc("dialplan.reload")]
    public async ValueTask<RpcValue> ReloadAsync(RpcCall call)
    {
        lock (_lock)
        {
            DateTimeOffset now = server.Network.UtcNow;
            if (ReloadSeconds > 0 && now < _notBefore)
            {
                throw new RpcException(500, $"reload_delta allows one reload in {ReloadSeconds} s");
            }

            _notBefore = now.AddSeconds(ReloadSeconds);
        }

        await plans.Plans.ReloadAsync(call.Worker);
        return RpcValue.None;
    }

    /// <summary>Lists the rules of a plan, in the order in which they are tried.</summary>
    [Rpc("dialplan.dump")]
    public async ValueTask<RpcValue> DumpAsync(long? id = null)
    {
        Plan plan = Find(id);
        if (plan.Rules.Count > MaxListed)
        {
            throw new RpcException(413, $"the plan has over {MaxListed} rules");
        }

        RpcArray entries = await server.Network.RunBlocking(() => new RpcArray(plan.Rules.Select(Describe)));
        return new RpcStruct { { "DPID", id!.Value }, { "ENTRIES", entries } };
    }

    /// <summary>Gives what a plan makes of a text. There is no message, so variables are not read.</summary>
    [Rpc("dialplan.translate")]
    public RpcValue Translate(long? id = null, string input = "")
    {
        var text = Text.From(input, Origin.Service);
        return Find(id).Find(null, text, out Rule? rule) == MatchOutcome.Matched
            && rule!.TryTranslate(null, new Arena(), text, out Text output)
                ? new RpcStruct { { "Output", output }, { "Attributes", OrNull(rule.Attributes) } }
                : throw new RpcException(500, "No translation");
    }

    private static RpcValue OrNull(Text text) => text.IsEmpty ? RpcValue.Null : text;

    private static RpcStruct Describe(Rule rule) => new()
    {
        {
            "ENTRY",
            new RpcStruct
            {
                { "PRIO", rule.Priority },
                { "MATCHOP", (int)rule.Operator },
                { "MATCHEXP", OrNull(rule.Expression) },
                { "MATCHLEN", rule.Length },
                { "SUBSTEXP", OrNull(rule.Substitution?.Source ?? Text.Empty) },
                { "REPLEXP", OrNull(rule.Replacement.Source) },
                { "ATTRS", OrNull(rule.Attributes) },
            }
        },
    };

    private Plan Find(long? id) =>
        plans.Plans.Current.GetValueOrDefault(id ?? throw new RpcException(500, "give the id of a plan"))
        ?? throw new RpcException(500, "Dialplan ID not matched");
}
