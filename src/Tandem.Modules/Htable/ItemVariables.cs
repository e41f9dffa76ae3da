using Tandem.Script.Operands;
using Tandem.Script.Runtime;
using Tandem.Script.Variables;

namespace Tandem.Modules.Htable;

/// <summary>The variables that name a table and a key.</summary>
[Module("htable")]
internal sealed class ItemVariables(HtableModule htable, ItemMatching matching)
{
    private delegate Value Reader(Run run, HashTable table, Text key);

    private delegate bool Writer(Run run, HashTable table, Text key, Value value);

    /// <summary>An item's value, or else the table's <c>initval</c>. Assigning <c>$null</c> removes it.</summary>
    [Variable("sht", Key = "table=>key", IsWritable = true)]
    public Parsed<Variable> Stored(VariableSite site) =>
        Bind(site, static (_, table, key) => table.Find(key)?.Value ?? table.Definition.Initial, Assign);

    /// <summary>The seconds that an item has left; 0 if it is missing or never expires.</summary>
    [Variable("shtex", Key = "table=>key", IsWritable = true)]
    public Parsed<Variable> Lifetime(VariableSite site) => Bind(site, SecondsLeft, SetLifetime);

    /// <summary>Adds 1 to an item, and gives the sum.</summary>
    [Variable("shtinc", Key = "table=>key")]
    public Parsed<Variable> Increment(VariableSite site) =>
        Bind(site, static (run, table, key) => ItemFunctions.Add(run, table, key, 1));

    /// <summary>Takes 1 from an item, and gives what is left.</summary>
    [Variable("shtdec", Key = "table=>key")]
    public Parsed<Variable> Decrement(VariableSite site) =>
        Bind(site, static (run, table, key) => ItemFunctions.Add(run, table, key, -1));

    /// <summary>
    /// Counts the keys that match a pattern, or after <c>%~</c> start with a text, after <c>~%</c> end with it, or
    /// after <c>==</c> equal it. <c>**</c> counts all.
    /// </summary>
    [Variable("shtcn", Key = "table=>expression")]
    public Parsed<Variable> CountOfNames(VariableSite site) =>
        Bind(site, (run, table, expression) => matching.Count(run, table, expression, isOfValues: false));

    /// <summary>As <c>$shtcn</c>, for values. <c>eq5</c> counts the number 5.</summary>
    [Variable("shtcv", Key = "table=>expression")]
    public Parsed<Variable> CountOfValues(VariableSite site) =>
        Bind(site, (run, table, expression) => matching.Count(run, table, expression, isOfValues: true));

    // A full table does not fail the statement as well, which would log a line for each key of a flood.
    private static bool Assign(Run run, HashTable table, Text key, Value value)
    {
        ItemFunctions.Assign(run, table, key, value);
        return true;
    }

    private static Value SecondsLeft(Run run, HashTable table, Text key) =>
        table.Definition.Lifetime > 0 && table.Find(key) is { } item ? Math.Max(0, item.ExpiresAt - table.Now) : 0;

    private static bool SetLifetime(Run run, HashTable table, Text key, Value seconds)
    {
        table.SetLifetime(key, seconds.Number);
        return true;
    }

    private Parsed<Variable> Bind(VariableSite site, Reader read, Writer? write = null)
    {
        if (!ItemName.TrySplit(site.Inner ?? Text.Empty, out Text table, out Text key))
        {
            return new Refusal($"`{site.Key}` is not a table and a key", $"write it as `${site.Name}(table=>key)`");
        }

        if (!Format.Parse(key, site.Scope).TryGet(out Format? format, out Refusal? refusal))
        {
            return refusal;
        }

        htable.NoteUse(table);
        return new ItemVariable(htable, table.Keep(), format, read, write);
    }

    private sealed class ItemVariable(HtableModule htable, Text name, Format key, Reader read, Writer? write) : Variable
    {
        // A lone variable stays in its format, which spells a null.
        private readonly Operand _key = key.Simplify() as Constant ?? (Operand)key;

        // Another module's parameter may hold the variable, and come before the table's own.
        private HashTable? _table;

        public override bool CanSet => write is not null;

        protected override Value Get(Machine machine) => (_table ??= htable.Find(name)) is { } table
            ? read((Run)machine, table, _key.EvaluateText(machine))
            : Value.Null;

        public override bool Set(Machine machine, Value value) =>
            write is not null
            && (_table ??= htable.Require((Run)machine, name)) is { } table
            && write((Run)machine, table, _key.EvaluateText(machine), value);
    }
}
