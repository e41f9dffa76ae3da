using Tandem.Data;

namespace Tandem.Modules.AvpOps;

/// <summary>Loads, stores and deletes an owner's AVPs.</summary>
[Module("avpops")]
internal sealed class TableFunctions(AvpDatabase database)
{
    // The bits of the type column.
    private const long NumberValue = 1;
    private const long NumberName = 2;

    /// <summary>
    /// Loads an owner's rows, and is true if there were any. The source is a variable or a text, with any <c>/uri</c>,
    /// <c>/username</c>, <c>/domain</c> or <c>/uuid</c>; <c>$ru</c>, <c>$fu</c>, <c>$tu</c> and <c>$ou</c> imply the
    /// first, and all else the last. The name is an AVP, or <c>i</c>, <c>s</c> or <c>a</c> for all with numbers, names
    /// or either, with any <c>/table</c> or <c>/$scheme</c>.
    /// </summary>
    [Function("avp_db_load")]
    public async ValueTask<bool> LoadAsync(Run run, [Literal] OwnerSource source, [Literal] LoadedAvps name)
    {
        (StoredAvps avps, DbScheme? scheme) = name;
        if (source.Read(run, database.UsesDomain) is not { } owner || !avps.TryGetName(run, out AvpName? wanted))
        {
            return false;
        }

        Statement columns = SqlName.List(scheme is null
            ? [database.ValueColumn, database.AttributeColumn, database.TypeColumn]
            : [scheme.ValueColumn ?? database.ValueColumn]);
        Statement condition = Condition(owner, scheme is null ? wanted : null, scheme);
        QueryResult rows =
            await database.QueryAsync(run, $"select {columns} from {new SqlName(avps.Table)} where {condition}");

        bool isLoaded = false;
        for (int row = 0; row < rows.Rows; row++)
        {
            isLoaded |= scheme is null
                ? LoadRow(run, rows, row, wanted, avps.Kind)
                : Push(run, wanted!.Value, rows[row, 0], scheme.HoldsNumbers);
        }

        return isLoaded;
    }

    /// <summary>
    /// Adds a row for each value that was neither loaded nor stored before, and is true if it added any. The arguments
    /// are those of <c>avp_db_load</c>, without a scheme.
    /// </summary>
    [Function("avp_db_store")]
    public async ValueTask<bool> StoreAsync(Run run, [Literal] OwnerSource source, [Literal] StoredAvps name)
    {
        if (source.Read(run, database.UsesDomain) is not { } owner || !name.TryGetName(run, out AvpName? wanted))
        {
            return false;
        }

        // As in Kamailio, an index and a kind's script flags pick nothing here.
        AvpKind kind = name.Kind with { ScriptFlags = 0 };
        IEnumerable<AvpEntry> newestFirst = wanted is { } one
            ? run.Avps.Find(one).OldestFirst().Reverse()
            : run.Avps.All().Where(entry => kind.Covers(entry.Name));
        bool isStored = false;
        foreach (AvpEntry entry in newestFirst.Where(entry => !entry.IsInDatabase).ToList())
        {
            QueryResult result = await database.QueryAsync(run, Insertion(run, name.Table, owner, entry));
            entry.IsInDatabase = result.Error is null;
            isStored |= entry.IsInDatabase;
            if (result.Failure != Failure.Rejected)
            {
                break;
            }
        }

        return isStored;
    }

    /// <summary>
    /// Deletes an owner's rows of one AVP, or for <c>a</c>, <c>i</c> and <c>s</c> alike all of them. The arguments are
    /// those of <c>avp_db_store</c>. False only for a failure.
    /// </summary>
    [Function("avp_db_delete")]
    public async ValueTask<bool> DeleteAsync(Run run, [Literal] OwnerSource source, [Literal] StoredAvps name)
    {
        if (source.Read(run, database.UsesDomain) is not { } owner || !name.TryGetName(run, out AvpName? wanted))
        {
            return false;
        }

        Statement deletion = $"delete from {new SqlName(name.Table)} where {Condition(owner, wanted, scheme: null)}";
        return (await database.QueryAsync(run, deletion)).Error is null;
    }

    /// <summary>False if the row is of another kind, or bad.</summary>
    private static bool LoadRow(Run run, QueryResult rows, int row, AvpName? wanted, AvpKind kind)
    {
        Value attribute = rows[row, 1];
        if (attribute.IsNull || !rows[row, 2].TryGetNumber(out long type))
        {
            run.Error($"the row of AVP `{attribute}` lacks its name or its type");
            return false;
        }

        bool isNumeric = (type & NumberName) != 0;
        if (wanted is { } one ? one.IsNumeric != isNumeric : !kind.HasType(isNumeric))
        {
            return false;
        }

        string text = attribute.ToString();
        uint number = 0;
        if (text is "" || (isNumeric && !uint.TryParse(text, out number)))
        {
            run.Error($"`{attribute}` is not the {(isNumeric ? "number" : "name")} of an AVP");
            return false;
        }

        AvpName name = wanted
            ?? new AvpName(isNumeric ? $"{number}" : text, isNumeric) { ScriptFlags = kind.ScriptFlags };
        return Push(run, name, rows[row, 0], isNumber: (type & NumberValue) != 0);
    }

    private static bool Push(Run run, AvpName name, Value stored, bool isNumber)
    {
        long number = stored.IsNumber ? stored.Number : 0;
        if (stored.IsNull || (isNumber && stored.IsText && !Value.TryParseDecimal(stored.Text.Span, out number)))
        {
            string fault = stored.IsNull ? "NULL" : $"`{stored}`, which is no number";
            run.Error($"the stored value of AVP `{name}` is {fault}");
            return false;
        }

        run.Avps.Push(name, isNumber ? number : stored.ToText(run.Arena));
        run.Avps.Find(name.ForWriting).Newest!.IsInDatabase = true;
        return true;
    }

    private Statement Condition(Owner owner, AvpName? name, DbScheme? scheme)
    {
        List<Statement> terms = [];
        void Add(string column, Value value)
        {
            if (!value.IsNull)
            {
                terms.Add($"{new SqlName(column)} = {value}");
            }
        }

        Add(scheme?.UuidColumn ?? database.UuidColumn, owner.Uuid);
        Add(scheme?.UserColumn ?? database.UserColumn, owner.User);
        Add(scheme?.DomainColumn ?? database.DomainColumn, owner.Domain);
        Add(database.AttributeColumn, name is { } one ? Text.From(one.Name) : Value.Null);
        return Statement.Join(" and ", terms);
    }

    /// <summary>The parts of an owner that do not count are written as empty text.</summary>
    private Statement Insertion(Run run, string table, Owner owner, AvpEntry entry)
    {
        long type = (entry.Value.IsNumber ? NumberValue : 0) | (entry.Name.IsNumeric ? NumberName : 0);
        Statement columns = SqlName.List(
        [
            database.UuidColumn, database.UserColumn, database.DomainColumn,
            database.AttributeColumn, database.TypeColumn, database.ValueColumn,
        ]);
        return $"""
            insert into {new SqlName(table)} ({columns})
            values ({owner.Uuid.Text}, {owner.User.Text}, {owner.Domain.Text},
                {entry.Name.Name}, {type}, {entry.Value.ToText(run.Arena)})
            """;
    }
}
