namespace Tandem.Modules.Acc;

/// <summary>Writes a record as one line of the log, in the form that Kamailio's readers parse.</summary>
internal sealed class AccLog(AccSettings settings)
{
    /// <param name="run">Has the message that the record is about, on which the extra fields are read.</param>
    public void Write(Run run, in AccRecord record)
    {
        if (!run.Logs((LogLevel)settings.Level, "acc"))
        {
            return;
        }

        TextBuilder line = run.Arena.NewText().Append(Heading(record.Event));
        WriteTime(run, record, line);
        line.Append(";method="u8).Append(record.Method);
        line.Append(";from_tag="u8).Append(record.FromTag);
        line.Append(";to_tag="u8).Append(record.ToTag);
        line.Append(";call_id="u8).Append(record.CallId);
        line.Append(";code="u8).Append(record.Code);
        line.Append(";reason="u8).Append(record.Reason);
        settings.Extras.Write(run, line);
        settings.Legs.Write(run, line);
        run.Emit((LogLevel)settings.Level, "acc", line.Finish(), settings.Facility.Name);
    }

    private static ReadOnlySpan<byte> Heading(AccEvent what) => what switch
    {
        AccEvent.Answered => "ACC: transaction answered: "u8,
        AccEvent.Missed => "ACC: call missed: "u8,
        AccEvent.Acknowledged => "ACC: request acknowledged: "u8,
        _ => "ACC: request accounted: "u8,
    };

    private void WriteTime(Run run, in AccRecord record, TextBuilder line)
    {
        DateTimeOffset now = record.Time;
        line.Append("timestamp="u8).AppendNumber(now.ToUnixTimeSeconds());
        if (settings.TimeMode == 0)
        {
            return;
        }

        line.Append(';').Append(settings.TimeMode == 1 ? settings.MicrosecondsField : settings.TimeField).Append('=');
        line.Append(settings.TimeMode switch
        {
            1 => run.Arena.Spell(record.Microseconds),
            2 => run.Arena.Copy($"{now.ToUnixTimeSeconds()}.{now.Millisecond:000}"),
            _ => settings.FormatTime(run, now),
        });
    }
}
