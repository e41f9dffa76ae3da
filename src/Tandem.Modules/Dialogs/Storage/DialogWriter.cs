using Tandem.Data;

namespace Tandem.Modules.Dialogs;

/// <summary>Writes the dialogs that have changed, a batch at a time.</summary>
internal sealed class DialogWriter(DialogRows rows, Database database, string table, Log log)
{
    private const int DialogsOfBatch = 100;

    /// <summary>Gives why it stopped, if the database failed. What was not written stays pending.</summary>
    public async ValueTask<string?> FlushAsync(SqlLink link, PendingDialogs pending)
    {
        string? fault = await FlushAsync(link, pending, pending.TakeAll(out TaskCompletionSource? write));
        pending.IsBehind = fault is not null || (pending.IsBehind && pending.Count > 0);
        write?.SetResult();
        return fault;
    }

    private async ValueTask<string?> FlushAsync(SqlLink link, PendingDialogs pending, Dialog[] taken)
    {
        var report = new LoadReport(log, "dialog", isStrict: false);
        for (int start = 0; start < taken.Length; start += DialogsOfBatch)
        {
            if (await WriteAsync(link, taken[start..Math.Min(taken.Length, start + DialogsOfBatch)], report) is { } fault)
            {
                pending.Taken = [];
                Array.ForEach(taken[start..], pending.Add);
                return fault;
            }
        }

        pending.Taken = [];
        return null;
    }

    private async ValueTask<string?> WriteAsync(SqlLink link, Dialog[] batch, LoadReport report)
    {
        QueryResult result = await TryWriteAsync(link, batch);
        if (result.Error is null)
        {
            return null;
        }

        if (result.Failure != Failure.Rejected || (await link.ProbeAsync(table)).Error is not null)
        {
            return result.Error;
        }

        // The table takes writes, so a row is at fault, such as one too long for a column. It must cost no other.
        foreach (Dialog dialog in batch)
        {
            result = await TryWriteAsync(link, [dialog]);
            if (result.Error is not null && result.Failure != Failure.Rejected)
            {
                return result.Error;
            }

            if (result.Error is not null)
            {
                report.Skip($"table {table} refuses the call {dialog.Texts.CallId}: {result.Error}");
            }
        }

        return null;
    }

    private async ValueTask<QueryResult> TryWriteAsync(SqlLink link, Dialog[] batch)
    {
        List<Statement> steps = [.. batch.SelectMany(rows.Steps)];
        Dialog[] written = [.. batch.Where(dialog => dialog.Has(DialogMarks.Written))];

        // Until the answer, nobody knows what the table holds.
        Array.ForEach(written, dialog => dialog.Unmark(DialogMarks.Stored));
        QueryResult result = await link.WriteAsync(database.Driver, steps);
        if (result.Error is null)
        {
            Array.ForEach(written, dialog => dialog.Mark(DialogMarks.Stored));
        }

        return result;
    }
}
