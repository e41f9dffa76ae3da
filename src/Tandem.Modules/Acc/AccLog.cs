using Tandem.Modules.Pv;

namespace Tandem.Modules.Acc;

/// <summary>Writes a record as one line of the log, in the form that Kamailio's readers parse.</summary>
internal sealed class AccLog(AccSettings settings)
{
    public bool IsEnabled(Run run) => run.Logs((LogLevel)settings.Level);

    /// <param name="run">Has the message that the record is about, on which the extra fields are read.</param>
    public void Write(Run run, in AccRecord record)
    {
        Message message = run.Message;
        ReadOnlySpan<byte> fromTag = message[message.FromTag];
        Extent method = message.TryGetCSeq(out CSeq cseq) ? cseq.MethodName : message.MethodName;
        TextBuilder line = run.Arena.NewText().Append(Heading(record.Event));
        WriteTime(run, line);
        line.Append(";method="u8).Append(run.TextOf(method));
        line.Append(";from_tag="u8).Append(record.SwapsTags ? record.ToTag : fromTag, Origin.Message);
        line.Append(";to_tag="u8).Append(record.SwapsTags ? fromTag : record.ToTag, Origin.Message);
        line.Append(";call_id="u8).Append(run.TextOf(message.CallId));
        line.Append(";code="u8).Append(record.Code);
        line.Append(";reason="u8).Append(record.Reason, Origin.Message);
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

    private void WriteTime(Run run, TextBuilder line)
    {
        DateTimeOffset now = run.Server.Network.UtcNow;
        line.Append("timestamp="u8).AppendNumber(now.ToUnixTimeSeconds());
        if (settings.TimeMode == 0)
        {
            return;
        }

        line.Append(';').Append(settings.TimeMode == 1 ? settings.MicrosecondsField : settings.TimeField).Append('=');
        line.Append(settings.TimeMode switch
        {
            1 => run.Arena.Spell((now.Millisecond * 1000) + now.Microsecond),
            2 => run.Arena.Copy($"{now.ToUnixTimeSeconds()}.{now.Millisecond:000}"),
            3 => Strftime.Format(run.Arena, settings.TimeFormat, now, TimeZoneInfo.Local),
            _ => Strftime.Format(run.Arena, settings.TimeFormat, now, TimeZoneInfo.Utc),
        });
    }
}
