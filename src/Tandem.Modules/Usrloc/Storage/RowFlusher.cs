using Tandem.Data;

namespace Tandem.Modules.Usrloc;

/// <summary>Makes the pending rows of a table say what memory does, a batch at a time.</summary>
internal sealed class RowFlusher(RowWriter writer, Log log)
{
    private const int RowsOfBatch = 100;

    /// <summary>Gives why it stopped, if the database failed. What was not written stays pending.</summary>
    /// <param name="takesTurns">False once the workers have gone, when a turn may never be given back.</param>
    public async ValueTask<string?> FlushAsync(SqlLink link, LocationTable table, bool takesTurns)
    {
        var report = new LoadReport(log, "usrloc", isStrict: false);
        foreach (Text[] ruids in (table.Pending?.Ruids() ?? []).Chunk(RowsOfBatch))
        {
            HashSet<Text> held = [];
            try
            {
                // A user whose REGISTER is being written through is left for the next time.
                bool TryHold(Text aor) =>
                    !takesTurns || held.Contains(aor) || (table.Turns.TryEnter(aor) && held.Add(aor));
                if (await WriteAsync(link, table, Gather(table, ruids, TryHold), report) is { } fault)
                {
                    return fault;
                }
            }
            finally
            {
                foreach (Text aor in held)
                {
                    table.Turns.Leave(aor);
                }
            }
        }

        return null;
    }

    private static List<(PendingRow Row, RowChange Change)> Gather(
        LocationTable table, Text[] ruids, Func<Text, bool> tryHold)
    {
        PendingRows pending = table.Pending!;
        List<(PendingRow, RowChange)> batch = [];
        List<Binding> current = [];
        foreach (Text ruid in ruids)
        {
            if (pending.Find(ruid) is not { } due || !tryHold(due.Binding.Aor) || pending.Begin(ruid) is not { } row)
            {
                continue;
            }

            table.Read(row.Binding.Aor.Span, current);
            var change = RowChange.Toward(current, row.Binding, row.MayHaveRow);
            if (change.Binding.IsMemoryOnly)
            {
                pending.End(row);
            }
            else
            {
                batch.Add((row, change));
            }
        }

        return batch;
    }

    private async ValueTask<string?> WriteAsync(
        SqlLink link, LocationTable table, List<(PendingRow Row, RowChange Change)> batch, LoadReport report)
    {
        QueryResult result = await writer.WriteAsync(link, table.Name, [.. batch.Select(one => one.Change)]);
        if (result.Error is null)
        {
            batch.ForEach(one => table.Pending!.End(one.Row));
            return null;
        }

        if (result.Failure != Failure.Rejected || (await link.ProbeAsync(table.Name)).Error is not null)
        {
            return result.Error;
        }

        // The table takes writes, so a row is at fault, such as one too long for a column. It must cost no other.
        foreach ((PendingRow row, RowChange change) in batch)
        {
            result = await writer.WriteAsync(link, table.Name, [change with { MayHaveRow = true }]);
            if (result.Error is null)
            {
                table.Pending!.End(row);
            }
            else if (result.Failure != Failure.Rejected)
            {
                return result.Error;
            }
            else
            {
                report.Skip($"table {table.Name} refuses {change.Binding.Uri} of {change.Binding.Aor}: {result.Error}");
            }
        }

        return null;
    }
}
