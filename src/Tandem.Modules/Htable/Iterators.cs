using Tandem.Script.Variables;

namespace Tandem.Modules.Htable;

/// <summary>
/// Walks a table. An iterator belongs to its run and holds no lock: it visits the items that were there when it
/// began, and passes over those that have gone since.
/// </summary>
[Module("htable")]
internal sealed class Iterators(HtableModule htable)
{
    public const int MaxOpen = 4;

    /// <summary>Moves to the next item. False at the end, after which it begins again.</summary>
    [Function("sht_iterator_next")]
    public static bool Next(Run run, Text name) => Require(run, name)?.MoveNext() == true;

    /// <summary>Closes an iterator.</summary>
    [Function("sht_iterator_end")]
    public static bool End(Run run, Text name) => run.State<Open>().ByName.Remove(name);

    /// <summary>Removes the item and moves to the next. Gives -2 if there is no next.</summary>
    [Function("sht_iterator_rm")]
    public static int Remove(Run run, Text name)
    {
        if (Require(run, name) is not { Current: { } item } cursor)
        {
            return -1;
        }

        cursor.Table.Remove(item.Key);
        return cursor.MoveNext() ? 1 : -2;
    }

    /// <summary>Gives the item a text.</summary>
    [Function("sht_iterator_sets")]
    public static bool SetText(Run run, Text name, Text value) => Set(run, name, value);

    /// <summary>Gives the item a number.</summary>
    [Function("sht_iterator_seti")]
    public static bool SetNumber(Run run, Text name, long value) => Set(run, name, value);

    /// <summary>Gives the item so many seconds.</summary>
    [Function("sht_iterator_setex")]
    public static bool SetLifetime(Run run, Text name, long seconds)
    {
        if (Require(run, name) is not { Current: { } item } cursor)
        {
            return false;
        }

        cursor.Table.SetLifetime(item.Key, seconds);
        return true;
    }

    /// <summary>The key of an iterator's item.</summary>
    [Variable("shtitkey", Key = "iterator")]
    public static Parsed<Variable> Key(VariableSite site) => Bind(site, static (_, item) => item.Key);

    /// <summary>The value of an iterator's item.</summary>
    [Variable("shtitval", Key = "iterator")]
    public static Parsed<Variable> Stored(VariableSite site) =>
        Bind(site, static (table, item) => (table.Find(item.Key) ?? item).Value);

    /// <summary>Opens an iterator, which stands before the first item. It is closed when the run ends.</summary>
    [Function("sht_iterator_start")]
    public bool Start(Run run, Text name, Text table)
    {
        Dictionary<Text, Cursor> open = run.State<Open>().ByName;
        if (open.Count == MaxOpen && !open.ContainsKey(name))
        {
            run.Error($"no more than {MaxOpen} iterators can be open: close one with sht_iterator_end()");
            return false;
        }

        if (htable.Require(run, table) is not { } found)
        {
            return false;
        }

        open[name] = new Cursor(found);
        return true;
    }

    private static Cursor? Require(Run run, Text name)
    {
        if (!run.State<Open>().ByName.TryGetValue(name, out Cursor? cursor))
        {
            run.Error($"no iterator `{name}` is open");
        }

        return cursor;
    }

    private static bool Set(Run run, Text name, Value value) =>
        Require(run, name) is { Current: { } item } cursor && ItemFunctions.Assign(run, cursor.Table, item.Key, value);

    private static Parsed<Variable> Bind(VariableSite site, Func<HashTable, Item, Value> read)
    {
        if (site.Key is "")
        {
            return new Refusal($"`${site.Name}` lacks the name of an iterator");
        }

        Text name = Text.From(site.Key);
        return new ComputedVariable(machine =>
            ((Run)machine).State<Open>().ByName.GetValueOrDefault(name) is { Current: { } item } cursor
                ? read(cursor.Table, item)
                : Value.Null);
    }

    private sealed class Cursor(HashTable table)
    {
        private List<Item>? _items;
        private int _next;

        public HashTable Table => table;

        public Item? Current { get; private set; }

        public bool MoveNext()
        {
            _items ??= table.List();
            while (_next < _items.Count)
            {
                Current = table.Find(_items[_next++].Key);
                if (Current is not null)
                {
                    return true;
                }
            }

            (_items, _next, Current) = (null, 0, null);
            return false;
        }
    }

    private sealed class Open : RunState
    {
        public Dictionary<Text, Cursor> ByName { get; } = [];

        public override void Reset() => ByName.Clear();
    }
}
