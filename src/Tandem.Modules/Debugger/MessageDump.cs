using Tandem.Modules.Core;
using Tandem.Modules.TextOpsX;
using Tandem.Modules.Xlog;

namespace Tandem.Modules.Debugger;

/// <summary>Logs a message as its edits would leave it.</summary>
[Module(DebuggerModule.Name)]
internal static class MessageDump
{
    private const string Start = "------------------------- START OF SIP message debug --------------------------\n";
    private const string Headers = "------------------------------ SIP header diffs -------------------------------\n";
    private const string Body = "------------------------------- SIP body diffs --------------------------------\n";
    private const string End = "-------------------------- END OF SIP message debug ---------------------------\n";

    /// <summary>
    /// Logs the message with its edits made, and then each edit: what it removes after <c>-</c>, and what it adds. The
    /// level is that of <c>debug</c>.
    /// </summary>
    [Function("dbg_sip_msg")]
    public static bool Dump(Run run) => Write(run, run.Server.Log.Level, null);

    /// <summary>The same at a level such as <c>L_INFO</c>.</summary>
    [Function("dbg_sip_msg")]
    public static bool Dump(Run run, XlogLevel level) => Write(run, level.Level, null);

    /// <summary>The same at a level, to a syslog facility.</summary>
    [Function("dbg_sip_msg")]
    public static bool Dump(Run run, XlogLevel level, SyslogFacility facility) => Write(run, level.Level, facility);

    private static bool Write(Run run, LogLevel level, SyslogFacility? facility)
    {
        if (!run.Logs(level, DebuggerModule.Name))
        {
            return true;
        }

        if (!BufferFunctions.TryRender(run))
        {
            return false;
        }

        TextBuilder text = run.Arena.NewText().Append($"CONFIG LINE {run.Place?.Span.Line}\n{Start}");
        AppendLines(text, run.Worker.Writer.Written);
        AppendEdits(text.Append(Headers), run, inBody: false);
        AppendEdits(text.Append(Body), run, inBody: true);
        run.Emit(XlogLevel.Shown(level), DebuggerModule.Name, text.Append(End).Finish(), facility?.Name);
        return true;
    }

    private static void AppendEdits(TextBuilder text, Run run, bool inBody)
    {
        foreach (Edit edit in run.Edits)
        {
            if ((edit.Range.Start > run.Message.HeadersEnd) != inBody)
            {
                continue;
            }

            if (edit.Kind != EditKind.Insert)
            {
                AppendLines(text, run.Message[edit.Range], "- ");
            }

            // What depends on the next hop, as Record-Route does, has no text yet.
            if (edit.Kind != EditKind.Remove && edit.Source is null)
            {
                AppendLines(text, edit.Text);
            }
        }
    }

    // Indented, as the log does with all that a sender wrote, so that no line reads as an entry.
    private static void AppendLines(TextBuilder text, ReadOnlySpan<byte> lines, string mark = "")
    {
        lines = lines.EndsWith("\r\n"u8) ? lines[..^2] : lines;
        text.Append($"\t{mark}").Append(lines, Origin.Message).Append('\n');
    }
}
