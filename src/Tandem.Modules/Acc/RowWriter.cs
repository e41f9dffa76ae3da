using Tandem.Data;

namespace Tandem.Modules.Acc;

/// <summary>
/// Inserts rows. One that the database does not take is logged whole, so that it can be added by hand.
/// </summary>
internal sealed class RowWriter(Log log, Func<Statement, ValueTask<QueryResult>> execute, string source = "acc")
{
    public static void ReportLoss(Log log, AccRow row, string cause, string source) =>
        log.Write(LogLevel.Error, source, $"{cause}, in `{Show(row)}`");

    /// <summary>False unless all were written.</summary>
    public async ValueTask<bool> WriteAsync(IEnumerable<AccRow> rows)
    {
        bool areWritten = true;
        foreach (IGrouping<(string, RowShape), AccRow> group in rows.GroupBy(row => (row.Table, row.Shape)))
        {
            areWritten &= await WriteAlikeAsync([.. group]);
        }

        return areWritten;
    }

    // SQL cannot show a NUL.
    private static Statement Show(AccRow row) => AccRow.Insertion(
        [row.Values.Any(value => value.Text.Span.Contains((byte)0)) ? row.Shortened()! : row]);

    private async ValueTask<bool> WriteAlikeAsync(AccRow[] rows)
    {
        QueryResult result = await execute(AccRow.Insertion(rows));
        if (result.Error is not { } error)
        {
            return true;
        }

        // What timed out or lost its connection may have been carried out, and must not be billed twice.
        if (result.Failure != Failure.Rejected)
        {
            Array.ForEach(rows, row => ReportLoss(log, row, $"{error}; the row may be missing", source));
            return false;
        }

        if (rows is [var only])
        {
            return await WriteShortenedAsync(only, error);
        }

        // One bad row must not cost the others.
        bool areWritten = true;
        foreach (AccRow row in rows)
        {
            areWritten &= await WriteAlikeAsync([row]);
        }

        return areWritten;
    }

    // Otherwise a caller could go unbilled by choosing a Call-ID that is too long for its column.
    private async ValueTask<bool> WriteShortenedAsync(AccRow row, string error)
    {
        if (row.Shortened() is { } shortened && (await execute(AccRow.Insertion([shortened]))).Error is null)
        {
            log.Write(LogLevel.Warning, source, $"{error}, so its texts were cut, in `{Show(row)}`");
            return true;
        }

        ReportLoss(log, row, error, source);
        return false;
    }
}
