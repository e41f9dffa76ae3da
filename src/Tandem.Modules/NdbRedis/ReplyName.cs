using Tandem.Data.Redis;
using Tandem.Script.Binding;
using Tandem.Script.Runtime;

namespace Tandem.Modules.NdbRedis;

/// <summary>A named reply. Like <c>$var</c> it belongs to the worker, and a parked run has its own.</summary>
/// <param name="Slot">Null for a name that was made in a run and that nothing reads, whose reply is not kept.</param>
internal readonly record struct ReplyName(int? Slot) : IArgument<ReplyName>
{
    private static readonly object Empty = new();

    public static Parsed<ReplyName> Parse(Text text, Scope scope)
    {
        // A config may name replies after its calls, which must not use the slots up.
        bool isInRun = scope.Code is not [];
        return isInRun && !text.IsEmpty ? new ReplyName(scope.LocalNames.Find($"redis:{text}")) : Declare(text, scope);
    }

    public static Parsed<ReplyName> Declare(Text text, Scope scope)
    {
        if (text.IsEmpty)
        {
            return new Refusal("a reply needs a name");
        }

        return scope.LocalNames.TryGetSlot($"redis:{text}", out int slot)
            ? new ReplyName(slot)
            : new Refusal($"there cannot be more than {LocalNames.Limit} replies and script variables");
    }

    public bool WasUsed(Machine machine) => Slot is not { } slot || machine.Locals.ReadObject(slot) is not null;

    public RedisReply? Read(Machine machine) => Slot is { } slot ? machine.Locals.ReadObject(slot) as RedisReply : null;

    public void Write(Machine machine, RedisReply? reply)
    {
        if (Slot is { } slot)
        {
            machine.Locals.ExchangeObject(slot, reply ?? Empty);
        }
    }
}
