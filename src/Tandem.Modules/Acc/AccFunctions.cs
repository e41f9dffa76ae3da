namespace Tandem.Modules.Acc;

/// <summary>Records that the script asks for.</summary>
[Module("acc")]
internal sealed class AccFunctions(AccSettings settings)
{
    private readonly AccLog _log = new(settings);

    /// <summary>Logs a record of the message now. Three digits at the start of the comment are its code.</summary>
    [Function("acc_log_request")]
    public void LogRequest(Run run, Text comment)
    {
        if (!_log.IsEnabled(run))
        {
            return;
        }

        ReadOnlySpan<byte> text = comment.Span;
        int digits = AsciiText.SkipDigits(text, 0) >= 3 ? 3 : 0;
        _log.Write(run, new AccRecord
        {
            Event = AccEvent.Requested,
            Code = text[..digits],
            Reason = digits == 0 ? text : text[AsciiText.SkipSpace(text, digits)..],
            ToTag = run.Message[run.Message.ToTag],
        });
    }

    /// <summary>
    /// As <c>acc_log_request()</c>. The table is for the database, which is written only with <c>db_url</c>.
    /// </summary>
    [Function("acc_request")]
    public void Request(Run run, Text comment, Text table) => LogRequest(run, comment);
}
