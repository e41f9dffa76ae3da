using Tandem.Data;

namespace Tandem.Modules.Usrloc;

/// <summary>Deletes expired rows that memory knows nothing of.</summary>
internal sealed class RowCleaner(RowLayout layout, RowReader rows)
{
    private const int RowsOfBatch = 200;

    /// <summary>Deletes the rows that meet a condition, and their attributes.</summary>
    public static Statement Delete(RowLayout layout, string table, Statement condition)
    {
        Statement chosen = $"from {new SqlName(table)} where {condition}";
        Statement attributes =
            $"delete from {RowLayout.AttributesOf(table)} where {layout.Ruid} in (select {layout.Ruid} {chosen})";
        return layout.HasAttributes ? (Statement)$"{attributes}; delete {chosen}" : (Statement)$"delete {chosen}";
    }

    /// <summary>Gives why it failed, if it did.</summary>
    public async ValueTask<string?> CleanAsync(SqlLink link, Worker worker, LocationTable table)
    {
        long time = Math.Max(1, (long)Binding.Now(worker.Server) - layout.Settings.RemovalDelay);
        Statement isDue = $"{layout.IsOwn} and {layout.HasExpired(time)}";
        bool reportsEach = layout.Settings.Mode == DatabaseMode.DatabaseOnly && layout.Usrloc.WatchesExpiry;
        while (reportsEach)
        {
            // Expiry routes that wait must leave room for calls.
            if (worker.Gate.Parked >= CallGate.MaxParked / 2)
            {
                return null;
            }

            QueryResult due = await link.QueryAsync(
                $"{rows.Select(table.Name, isDue)} and {layout.Ruid} is not null limit {RowsOfBatch}");
            if (due.Rows == 0)
            {
                break;
            }

            Statement ruids = RowLayout.List(Enumerable.Range(0, due.Rows).Select(row => due[row, 0].Text));
            QueryResult gone =
                await link.QueryAsync(Delete(layout, table.Name, $"{isDue} and {layout.Ruid} in ({ruids})"));
            if (gone.Error is not null)
            {
                return gone.Error;
            }

            // With none deleted, another server has come first, and has run its own routes.
            reportsEach = gone.Affected > 0;
            if (reportsEach)
            {
                due.ForEach(row => Report(worker, table, row));
            }
        }

        return (await link.QueryAsync(Delete(layout, table.Name, isDue))).Error;
    }

    private void Report(Worker worker, LocationTable table, Row row)
    {
        if (rows.Read(table.Name, row, onBadRow: _ => { }) is { } binding)
        {
            layout.Usrloc.RaiseExpired(worker, table, binding);
        }
    }
}
