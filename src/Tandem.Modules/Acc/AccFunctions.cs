namespace Tandem.Modules.Acc;

/// <summary>Records that the script asks for.</summary>
[Module("acc")]
internal sealed class AccFunctions(AccSettings settings, AccDatabase database)
{
    private readonly AccLog _log = new(settings);

    /// <summary>Logs a record of the message now. Three digits at the start of the comment are its code.</summary>
    [Function("acc_log_request")]
    public void LogRequest(Run run, Text comment) => _log.Write(run, RecordOf(run, comment));

    /// <summary>As <c>acc_log_request()</c>, as a row of a table. False if it cannot be written.</summary>
    [Function("acc_db_request")]
    public ValueTask<bool> StoreRequestAsync(Run run, Text comment, string table)
    {
        if (!database.IsUsed)
        {
            run.Error("there is no database, since `db_url` is not set");
            return new(false);
        }

        return database.InsertAsync(run, table, RecordOf(run, comment));
    }

    /// <summary><c>acc_log_request()</c>, and with <c>db_url</c> also <c>acc_db_request()</c>.</summary>
    [Function("acc_request")]
    public ValueTask<bool> RequestAsync(Run run, Text comment, Text table)
    {
        AccRecord record = RecordOf(run, comment);
        _log.Write(run, record);
        return database.IsUsed ? database.InsertAsync(run, table.ToString(), record) : new(true);
    }

    private static AccRecord RecordOf(Run run, Text comment)
    {
        int digits = AsciiText.SkipDigits(comment.Span, 0) >= 3 ? 3 : 0;
        Text reason = digits == 0 ? comment : comment[AsciiText.SkipSpace(comment.Span, digits)..];
        return AccRecord.Of(AccEvent.Requested, run, comment[..digits], reason);
    }
}
