using Tandem.Script.Preprocessing;
using Tandem.Script.Runtime;
using Tandem.Script.Variables;

namespace Tandem.Modules.IpOps;

[Module("ipops")]
internal sealed class DnsVariables(Server server)
{
    /// <summary>
    /// Of this host: its name up to the first dot (<c>n</c>), its domain (<c>d</c>), both (<c>f</c>), or the address of
    /// that name (<c>i</c>). <c>#!substdef</c> can use it too.
    /// </summary>
    [Variable("HN", Key = "n|d|f|i")]
    public Parsed<Variable> Host(VariableSite site)
    {
        if (!HostName.Keys.Contains(site.Key))
        {
            return new Refusal($"`$HN` has no key `{site.Key}`", "the keys are n, d, f and i");
        }

        string? part = HostName.Part(HostName.Own, site.Key, AddressOf);
        Value value = part is null ? Value.Null : Text.From(part);
        return new ComputedVariable(_ => value);
    }

    /// <summary>Of <c>dns_query</c>: <c>count</c>, <c>ipv4</c>, <c>ipv6</c>, <c>addr[N]</c> or <c>type[N]</c>.</summary>
    [Variable("dns", Key = "id=>key")]
    public static Parsed<Variable> Addresses(VariableSite site) => Bind(site, DnsResult.AddressKeys);

    /// <summary>Of <c>ptr_query</c>: <c>hostname</c>, and the keys of <c>$dns</c>.</summary>
    [Variable("ptrquery", Key = "id=>key")]
    public static Parsed<Variable> Names(VariableSite site) => Bind(site, DnsResult.NameKeys);

    /// <summary>
    /// Of <c>srv_query</c>: <c>count</c>, <c>port[N]</c>, <c>priority[N]</c>, <c>target[N]</c> or <c>weight[N]</c>.
    /// </summary>
    [Variable("srvquery", Key = "id=>key")]
    public static Parsed<Variable> Services(VariableSite site) => Bind(site, DnsResult.ServiceKeys);

    /// <summary>
    /// Of <c>naptr_query</c>: <c>count</c>, <c>order[N]</c>, <c>pref[N]</c>, <c>flags[N]</c>, <c>services[N]</c>,
    /// <c>regex[N]</c> or <c>replace[N]</c>.
    /// </summary>
    [Variable("naptrquery", Key = "id=>key")]
    public static Parsed<Variable> Pointers(VariableSite site) => Bind(site, DnsResult.PointerKeys);

    private static Parsed<Variable> Bind(VariableSite site, string[] columns)
    {
        if (site.Key.Split("=>", 2, StringSplitOptions.TrimEntries) is not [not "" and var id, var key])
        {
            return new Refusal($"`${site.Name}` lacks its id or key", $"write it as `${site.Name}(id=>count)`");
        }

        if (!DnsResult.SlotOf(site.Name, id, site.Scope).TryGet(out int slot, out Refusal? refusal)
            || !Split(key, site).TryGet(out (string Word, VariableIndex Index) part, out refusal))
        {
            return refusal;
        }

        bool isOfAddresses = columns[0] == "addr";
        int column = Array.IndexOf(columns, part.Word);
        Func<Machine, DnsResult, Value>? read = part.Word switch
        {
            "count" => (_, result) => result.Rows.Length,
            "ipv4" when isOfAddresses => (_, result) => result.Has(4),
            "ipv6" when isOfAddresses => (_, result) => result.Has(6),
            _ when column >= 0 => (machine, result) => Cell(result, part.Index.Read(machine), column),
            _ => null,
        };
        if (read is null)
        {
            return new Refusal($"`${site.Name}` has no key `{key}`", $"it has count, {string.Join(", ", columns)}");
        }

        // Kamailio counts no records as 0, but no addresses as null.
        Value absent = part.Word == "count" && !isOfAddresses ? 0 : Value.Null;
        return new ComputedVariable(machine =>
            machine.Locals.ReadObject(slot) is DnsResult { Rows.Length: > 0 } result ? read(machine, result) : absent);
    }

    private static Parsed<(string Word, VariableIndex Index)> Split(string key, VariableSite site)
    {
        if (key.Split('[', 2) is not [var word, [.. var inner, ']']])
        {
            return (key, VariableIndex.None);
        }

        if (!VariableParser.ParseIndex(Text.From(inner), site.Scope).TryGet(out VariableIndex? index, out var refusal))
        {
            return refusal;
        }

        return index.Kind == IndexKind.All
            ? new Refusal($"an index of `${site.Name}` is a number or a variable")
            : (word.TrimEnd(), index);
    }

    private static Value Cell(DnsResult result, int index, int column) =>
        result.Rows.ElementAtOrDefault(index < 0 ? result.Rows.Length + index : index)?[column] ?? Value.Null;

    // A load may wait for the answer. A worker, which binds the variables of pv_evalx, may not.
    private string? AddressOf(string name)
    {
        Task<IpAddress[]> answer = server.Network.Resolver.ResolveAsync(name);
        bool canWait = answer.IsCompleted || !server.Workers.Any(worker => worker.Loop.IsCurrent);
        return canWait && answer.Result is [var first, ..] ? first.ToString() : null;
    }
}
