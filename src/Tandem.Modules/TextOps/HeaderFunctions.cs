using System.Globalization;

namespace Tandem.Modules.TextOps;

/// <summary>Adds whole headers to the message, or to the replies that the server makes.</summary>
[Module("textops")]
internal static class HeaderFunctions
{
    /// <summary>
    /// Adds lines, each with its <c>\r\n</c>, after the last header, or after the last one that has a given name.
    /// </summary>
    [Function("append_hf")]
    public static bool Append(Run run, [PercentFormat, HeaderLines, Edits] Text lines, HeaderArgument? after = null)
    {
        if (lines.IsEmpty || !HeaderGuard.Admits(run, lines))
        {
            return false;
        }

        Message message = run.Message;
        int index = after?.IndexAt(message, -1) ?? -1;
        int offset = index < 0 ? message.HeadersEnd : message.Headers[index].Line.End;
        run.Edits.Insert(offset, lines.Span);
        if (offset == message.HeadersEnd)
        {
            KeepEmptyLine(run, lines);
        }

        return true;
    }

    /// <summary>
    /// Adds lines, each with its <c>\r\n</c>, above the first header, or above the first one that has a given name.
    /// </summary>
    [Function("insert_hf")]
    public static bool Insert(Run run, [PercentFormat, HeaderLines, Edits] Text lines, HeaderArgument? before = null)
    {
        if (lines.IsEmpty || !HeaderGuard.Admits(run, lines))
        {
            return false;
        }

        int index = Math.Max(before?.IndexIn(run.Message) ?? 0, 0);
        run.Edits.Insert(run.Message.Headers[index].Line.Start, lines.Span);
        return true;
    }

    /// <summary>Adds a header made of a prefix, the Request-URI as it was received, and a suffix.</summary>
    [Function("append_urihf", Routes.Request | Routes.Failure | Routes.Branch)]
    public static bool AppendUri(
        Run run, [Literal, PercentFormat] Text prefix, [Literal, PercentFormat, HeaderLines] Text suffix)
    {
        Text uri = run.TextOf(run.Message.RequestUri);
        return !uri.IsEmpty && Append(run, run.Arena.NewText().Append(prefix).Append(uri).Append(suffix).Finish());
    }

    /// <summary>Adds lines, each with its <c>\r\n</c>, to every reply that the server makes to this request.</summary>
    [Function("append_to_reply")]
    public static bool AppendToReply(Run run, [PercentFormat, HeaderLines] Text lines)
    {
        if (run.ReplyHeaders.Length + lines.Length > Message.MaxLength)
        {
            run.Error($"the headers of a reply cannot be longer than {Message.MaxLength} bytes");
            return false;
        }

        if (lines.IsEmpty || !HeaderGuard.Admits(run, lines))
        {
            return false;
        }

        run.ReplyHeaders.Write(lines.Span);
        return true;
    }

    /// <summary>Adds a Date header to every reply that the server makes to this request.</summary>
    [Function("append_time", Routes.Request | Routes.Failure | Routes.Branch)]
    public static bool AppendDateToReply(Run run) => AppendToReply(run, DateLine(run));

    /// <summary>Adds a Date header to the message, after its first header.</summary>
    [Function("append_time_to_request")]
    public static void AppendDate(Run run) => run.Edits.Insert(run.Message.Headers[0].Line.End, DateLine(run).Span);

    // A script may write one header in several calls, so the line end stands in only until the next one.
    private static void KeepEmptyLine(Run run, Text lines)
    {
        run.Edits.Retract(EditTags.MissingLineEnd);
        if (lines.Span[^1] != '\n')
        {
            run.Edits.Insert(run.Message.HeadersEnd, "\r\n"u8, tag: EditTags.MissingLineEnd);
        }
    }

    private static Text DateLine(Run run)
    {
        Span<byte> date = stackalloc byte[32];
        run.Server.Network.UtcNow.TryFormat(date, out int length, "R", CultureInfo.InvariantCulture);
        return run.Arena.NewText().Append("Date: "u8).Append(date[..length]).Append("\r\n"u8).Finish();
    }
}
