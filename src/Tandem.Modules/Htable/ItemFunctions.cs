namespace Tandem.Modules.Htable;

/// <summary>The functions on one item, or on all of a table.</summary>
[Module("htable")]
internal sealed class ItemFunctions(HtableModule htable)
{
    /// <summary>Stores a value, or with null removes the item. False for a full table, which is logged.</summary>
    public static bool Assign(Run run, HashTable table, Text key, Value value, long seconds = 0)
    {
        if (value.IsNull)
        {
            table.Remove(key);
            return true;
        }

        if (!table.TrySet(key, value, seconds))
        {
            ReportFull(run, table);
            return false;
        }

        return true;
    }

    public static Value Add(Run run, HashTable table, Text key, long step)
    {
        if (!table.TryAdd(key, step, out Value sum))
        {
            ReportFull(run, table);
        }

        return sum;
    }

    /// <summary>Removes an item.</summary>
    [Function("sht_rm")]
    public bool Remove(Run run, Text table, Text key) =>
        htable.Require(run, table) is { } found && Assign(run, found, key, Value.Null);

    /// <summary>Stores a text for so many seconds.</summary>
    [Function("sht_setxs")]
    public bool SetText(Run run, Text table, Text key, Text value, long seconds) =>
        htable.Require(run, table) is { } found && Assign(run, found, key, value, seconds);

    /// <summary>Stores a number for so many seconds.</summary>
    [Function("sht_setxi")]
    public bool SetNumber(Run run, Text table, Text key, long value, long seconds) =>
        htable.Require(run, table) is { } found && Assign(run, found, key, value, seconds);

    /// <summary>Adds 1 to an item. False for a text, and for a missing item without <c>initval</c>.</summary>
    [Function("sht_inc")]
    public bool Increment(Run run, Text table, Text key) =>
        htable.Require(run, table) is { } found && !Add(run, found, key, 1).IsNull;

    /// <summary>Takes 1 from an item, as <c>sht_inc()</c> adds it.</summary>
    [Function("sht_dec")]
    public bool Decrement(Run run, Text table, Text key) =>
        htable.Require(run, table) is { } found && !Add(run, found, key, -1).IsNull;

    /// <summary>
    /// Gives 1 if the item is missing, 2 if the table is, -1 if both are there, and -2 if the table has an
    /// <c>initval</c>.
    /// </summary>
    [Function("sht_is_null")]
    public int IsNull(Text table, Text key) => htable.Find(table) switch
    {
        null => 2,
        { Definition.Initial.IsNull: false } => -2,
        { } found => found.Find(key) is null ? 1 : -1,
    };

    /// <summary>Removes every item of a table.</summary>
    [Function("sht_reset")]
    public bool Reset(Run run, Text table)
    {
        HashTable? found = htable.Require(run, table);
        found?.Items.RemoveAll(static _ => true);
        return found is not null;
    }

    /// <summary>Logs every item of every table, as errors.</summary>
    [Function("sht_print")]
    public void Print(Run run)
    {
        foreach (HashTable table in htable.Tables)
        {
            List<Item> items = table.List();
            run.Log(LogLevel.Error, "htable", $"table {table.Name} has {items.Count} items");
            foreach (Item item in items)
            {
                string time = item.ExpiresAt == 0 ? "" : $", for {item.ExpiresAt - table.Now} s";
                run.Log(LogLevel.Error, "htable", $"{table.Name}=>{item.Key} is {item.Value}{time}");
            }
        }
    }

    private static void ReportFull(Run run, HashTable table) => run.Complain(
        LogLevel.Error, $"the hash table {table.Name} has reached max_memory, so an item was not stored");
}
