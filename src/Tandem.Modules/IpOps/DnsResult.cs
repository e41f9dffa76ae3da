using Tandem.Script.Binding;

namespace Tandem.Modules.IpOps;

/// <summary>The records of one look-up, which a worker keeps as it does a <c>$var</c>. It never changes.</summary>
/// <param name="Rows">Each has its values in the order of its kind's keys.</param>
internal sealed record DnsResult(Value[][] Rows)
{
    public static readonly string[] AddressKeys = ["addr", "type"];
    public static readonly string[] NameKeys = [.. AddressKeys, "hostname"];
    public static readonly string[] ServiceKeys = ["port", "priority", "target", "weight"];
    public static readonly string[] PointerKeys = ["order", "pref", "flags", "services", "regex", "replace"];

    public static Value[] Row(IpAddress address, string name = "") =>
        [Outside(address.ToString()), address.IsV6 ? 6 : 4, Host(name)];

    public static Value[] Row(ServiceRecord record) => [record.Port, record.Priority, Host(record.Target), record.Weight];

    public static Value[] Row(NaptrRecord record) =>
    [
        record.Order, record.Preference, Outside(record.Flags), Outside(record.Service), Outside(record.Regexp),
        Host(record.Replacement),
    ];

    public static Parsed<int> SlotOf(string variable, string id, Scope scope) =>
        scope.LocalNames.TryGetSlot($"{variable}:{id}", out int slot)
            ? slot
            : new Refusal("there are too many names of variables");

    /// <summary>Only a variable makes a slot, so that ids taken from messages cannot use the slots up.</summary>
    public static void Store(Run run, string variable, string id, IEnumerable<Value[]> rows)
    {
        if (id.Trim() is not "" and var name && run.Scope.LocalNames.Find($"{variable}:{name}") is { } slot)
        {
            run.Locals.ExchangeObject(slot, new DnsResult([.. rows]));
        }
    }

    /// <summary>1 if an address is of version 4 or 6, as asked, and else 0.</summary>
    public int Has(int version) => Array.Exists(Rows, row => row[1].Number == version) ? 1 : 0;

    private static Text Outside(string text) => Text.From(text, Origin.Service);

    private static Text Host(string name) => Outside(name.TrimEnd('.'));
}
