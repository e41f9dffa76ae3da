using Tandem.Data.Redis;
using Tandem.Script.Binding;
using Tandem.Script.Runtime;
using Tandem.Script.Variables;

namespace Tandem.Modules.NdbRedis;

[Module(RedisModule.Name)]
internal static class ReplyVariables
{
    private const string Keys =
        "write `$redis(reply=>value)`, with type, value, info or size, and `value[N]=>` for an item";

    /// <summary>
    /// Of a reply: its <c>type</c>, the <c>value</c> of a string or number, the <c>info</c> of a status or error, or
    /// the <c>size</c> of an array. <c>value[N]</c> and <c>type[N]</c> are of an item, and <c>value[N]=&gt;</c> leads
    /// into one.
    /// </summary>
    [Variable("redis", Key = "reply=>key")]
    public static Parsed<Variable> Reply(VariableSite site)
    {
        Text inner = site.Inner ?? Text.Empty;
        int arrow = inner.Span.IndexOf("=>"u8);
        if (arrow < 0)
        {
            return new Refusal("`$redis` lacks its key", Keys);
        }

        return ReplyName.Declare(inner[..arrow].Trim(), site.Scope).TryGet(out ReplyName name, out Refusal? refusal)
            ? Bind(name, [], inner[(arrow + 2)..].Trim(), site.Scope)
            : refusal;
    }

    /// <summary>
    /// The number of a type: <c>rpl_str</c>, <c>rpl_arr</c>, <c>rpl_int</c>, <c>rpl_nil</c>, <c>rpl_sts</c> or
    /// <c>rpl_err</c>.
    /// </summary>
    [Variable("redisd", Key = "type")]
    public static Parsed<Variable> TypeNumber(VariableSite site)
    {
        string[] names = ["rpl_str", "rpl_arr", "rpl_int", "rpl_nil", "rpl_sts", "rpl_err"];
        return Array.IndexOf(names, site.Key) is >= 0 and int index
            ? new ComputedVariable(_ => (int)RedisType.String + index)
            : new Refusal($"`$redisd` has no key `{site.Key}`", $"the keys are {string.Join(", ", names)}");
    }

    private static Parsed<Variable> Bind(ReplyName name, VariableIndex[] path, Text key, Scope scope)
    {
        int open = key.Span.IndexOf((byte)'[');
        Func<RedisReply, Value>? part = PartOf($"{(open < 0 ? key : key[..open]).Trim()}");
        int close = open < 0 ? key.Length - 1 : VariableParser.FindClosing(key.Span, open, (byte)']');
        Text rest = close < 0 ? key : key[(close + 1)..].Trim();
        if (part is null || !(rest.IsEmpty || rest.Span.StartsWith("=>"u8)))
        {
            return new Refusal($"`$redis` has no key `{key}`", Keys);
        }

        if (open >= 0)
        {
            Text inner = key[(open + 1)..close].Trim();
            if (!VariableParser.ParseIndex(inner, scope).TryGet(out VariableIndex? index, out Refusal? refusal))
            {
                return refusal;
            }

            path = [.. path, index];
        }

        return rest.IsEmpty
            ? new ComputedVariable(machine => Follow(machine, name, path) is { } reply ? part(reply) : Value.Null)
            : Bind(name, path, rest[2..].Trim(), scope);
    }

    // As in Kamailio, a status has no value (own/ndb_redis/replies.flow).
    private static Func<RedisReply, Value>? PartOf(string key) => key switch
    {
        "type" => reply => (int)reply.Type,
        "value" => reply => reply.Type switch
        {
            RedisType.String => reply.Text,
            RedisType.Integer => reply.Number,
            _ => Value.Null,
        },
        "info" => reply => reply.Type is RedisType.String or RedisType.Status or RedisType.Error ? reply.Text : Value.Null,
        "size" => reply => reply.Type == RedisType.Array ? reply.Items.Count : Value.Null,
        _ => null,
    };

    private static RedisReply? Follow(Machine machine, ReplyName name, VariableIndex[] path) =>
        path.Aggregate(name.Read(machine), (reply, index) => reply?.Items.ElementAtOrDefault(index.Read(machine)));
}
