using Tandem.Data;
using Tandem.Script.Binding;
using Tandem.Script.Runtime;

namespace Tandem.Modules.SqlOps;

/// <summary>A named result. Like <c>$var</c> it belongs to the worker, and a parked run has its own.</summary>
internal sealed record ResultName(int Slot) : IArgument<ResultName>
{
    public static Parsed<ResultName> Parse(Text text, Scope scope)
    {
        if (text.Trim().IsEmpty)
        {
            return new Refusal("a result needs a name");
        }

        return SlotOf($"dbr:{text.Trim()}", scope).TryGet(out int slot, out Refusal? refusal)
            ? new ResultName(slot)
            : refusal;
    }

    public static Parsed<int> SlotOf(string name, Scope scope) => scope.LocalNames.TryGetSlot(name, out int slot)
        ? slot
        : new Refusal($"there cannot be more than {LocalNames.Limit} results and script variables");

    public QueryResult? Read(Machine machine) => (QueryResult?)machine.Locals.ReadObject(Slot);

    /// <summary>The earlier result is used again, so whoever reads a text from one copies it.</summary>
    public void Write(Run run, QueryResult? result) =>
        run.State<RunSessions>().Recycle((QueryResult?)run.Locals.ExchangeObject(Slot, result));
}
