using Tandem.Data;
using Connection = Tandem.Data.Connection;

namespace Tandem.Modules.Htable;

/// <summary>Replaces all the rows of a database table, on a connection of its own. It blocks.</summary>
internal sealed class TableRewrite(Database database, string table, string[] columns) : IDisposable
{
    private const int RowsOfBatch = 200;

    private readonly Connection _connection = database.Open();

    /// <summary>An item that the table refuses, such as one too long for its column, costs no other.</summary>
    /// <exception cref="DatabaseException">The database failed or took no item, and the old rows stay.</exception>
    public void Replace(List<Item> items, Func<Item, Statement> rowOf, Action<Item, string> onRefused)
    {
        Control("begin");

        // Fails for a missing column while the rows are still there.
        _connection.Execute($"select {SqlName.List(columns)} from {new SqlName(table)} where 1 = 0");
        _connection.Execute($"delete from {new SqlName(table)}");
        int refused = 0;
        foreach (Item[] batch in items.Chunk(RowsOfBatch))
        {
            foreach (Item item in TryInsert(batch.Select(rowOf)) is null ? [] : batch)
            {
                if (TryInsert([rowOf(item)]) is { } fault)
                {
                    onRefused(item, fault);
                    refused++;
                }
            }
        }

        if (refused > 0 && refused == items.Count)
        {
            throw new DatabaseException($"table {table} took none of the {refused} items");
        }

        Control("commit");
    }

    public void Dispose() => _connection.Dispose();

    private string? TryInsert(IEnumerable<Statement> rows)
    {
        string? fault = null;
        Control("savepoint batch");
        try
        {
            _connection.Execute(
                $"insert into {new SqlName(table)} ({SqlName.List(columns)}) values {Statement.Join(", ", rows)}");
        }
        catch (DatabaseException error) when (error.Failure == Failure.Rejected)
        {
            Control("rollback to savepoint batch");
            fault = error.Message;
        }

        Control("release savepoint batch");
        return fault;
    }

    private void Control(string sql)
    {
        if (database.Driver.HasTransactions)
        {
            _connection.Execute(Statement.Verbatim(sql));
        }
    }
}
