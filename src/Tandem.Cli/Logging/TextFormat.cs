using System.Text;
using Tandem.Proxy;
using Tandem.Sip;

namespace Tandem.Cli.Logging;

/// <summary>Kamailio's plain lines: <c> 1(4242) ERROR: &lt;script&gt;: text</c>.</summary>
/// <param name="isForTerminal">False for syslog, which names the process itself and shows no colours.</param>
/// <param name="colors">The escape sequences that differ from the usual ones; null for no colour at all.</param>
internal sealed class TextFormat(bool isForTerminal, IReadOnlyDictionary<LogLevel, string>? colors = null) : LogFormat
{
    public override void Write(in LogEntry entry, MessageWriter line)
    {
        bool isColored = isForTerminal && colors is not null;
        if (isColored)
        {
            Encoding.ASCII.GetBytes(colors!.GetValueOrDefault(entry.Level) ?? UsualColor(entry.Level), line);
        }

        if (isForTerminal)
        {
            line.Write(entry.Worker < 10 ? " "u8 : ""u8);
            line.Write(entry.Worker);
            line.Write('(');
            line.Write(Environment.ProcessId);
            line.Write(") "u8);
        }

        if (HasFields)
        {
            TextFields.Write(entry, line);
        }

        LogLine.Write(entry, line);
        line.Write(isColored ? "\e[0;39;49m\n"u8 : "\n"u8);
    }

    private static string UsualColor(LogLevel level) => level switch
    {
        < LogLevel.Error => "\e[1;31;49m",
        LogLevel.Error => "\e[0;31;49m",
        LogLevel.Warning => "\e[0;35;49m",
        LogLevel.Notice => "\e[0;34;49m",
        LogLevel.Info => "\e[0;32;49m",
        _ => "\e[0;39;49m",
    };
}
