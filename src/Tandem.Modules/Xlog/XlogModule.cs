using Tandem.Modules.Core;
using Tandem.Script.Binding;
using Tandem.Script.Variables;

namespace Tandem.Modules.Xlog;

/// <summary>Log lines with variables in them. A line whose level is off is not even put together.</summary>
[Module("xlog", About = "Writes lines with variables in them to the log.")]
[OnlyLogs]
internal sealed class XlogModule(Scope scope) : Module
{
    private Format? _prefix;

    /// <summary>The most bytes in a line; a longer one is an error.</summary>
    [Parameter("buf_size", Min = 1)]
    public int MaxLength { get; set; } = 4096;

    /// <summary>Whether <c>xlogl</c> and <c>xdbgl</c> name the file as well as the line.</summary>
    [Parameter("long_format")]
    public bool NamesFile { get; set; }

    /// <summary>What goes before each line, in the place of <c>&lt;script&gt;: </c>.</summary>
    [Parameter("prefix")]
    public Text? Prefix { get; set; }

    /// <summary>Whether the prefix has variables in it.</summary>
    [Parameter("prefix_mode")]
    public bool ExpandsPrefix { get; set; }

    /// <summary>The syslog facility of these lines, if it is not the server's.</summary>
    [Parameter("log_facility")]
    public SyslogFacility? Facility { get; set; }

    /// <summary>The sum of the ids of the methods for which <c>xlogm</c> writes nothing.</summary>
    [Parameter("methods_filter", Runtime = true)]
    public int SilentMethods { get; set; } = -1;

    public override void Validate()
    {
        if (Prefix is { } text)
        {
            _prefix = ExpandsPrefix
                ? Format.Parse(text, scope).OrThrow()
                : new Format([new Script.Operands.Constant(text)]);
        }
    }

    /// <summary>Logs an error.</summary>
    [Function("xlog")]
    [Function("xerr")]
    public bool Error(Run run, Format format) => Write(run, LogLevel.Error, format);

    /// <summary>Logs at a level such as <c>L_INFO</c>.</summary>
    [Function("xlog")]
    public bool Log(Run run, XlogLevel level, Format format) => Write(run, level.Level, format);

    /// <summary>Logs at a level, to a syslog facility.</summary>
    [Function("xlog")]
    public bool Log(Run run, SyslogFacility facility, XlogLevel level, Format format) =>
        Write(run, level.Level, format, facility);

    /// <summary>Logs an error, after the number of this line.</summary>
    [Function("xlogl")]
    public bool LogWithLine(Run run, Format format) => Write(run, LogLevel.Error, format, withLine: true);

    /// <summary>Logs at a level, after the number of this line.</summary>
    [Function("xlogl")]
    public bool LogWithLine(Run run, XlogLevel level, Format format) => Write(run, level.Level, format, withLine: true);

    /// <summary>Logs at a level, to a syslog facility, after the number of this line.</summary>
    [Function("xlogl")]
    public bool LogWithLine(Run run, SyslogFacility facility, XlogLevel level, Format format) =>
        Write(run, level.Level, format, facility, withLine: true);

    /// <summary>Logs at a level, unless <c>methods_filter</c> holds the message's method.</summary>
    [Function("xlogm")]
    public bool LogByMethod(Run run, XlogLevel level, Format format)
    {
        SipMethod method = run.Message.Method;
        if (!run.Message.IsRequest && run.Message.TryGetCSeq(out CSeq cseq))
        {
            method = cseq.Method;
        }

        return (SilentMethods & (int)method) != 0 || Write(run, level.Level, format);
    }

    /// <summary>Logs at the debug level.</summary>
    [Function("xdbg")]
    public bool Debug(Run run, Format format) => Write(run, LogLevel.Debug, format);

    /// <summary>Logs at the debug level, after the number of this line.</summary>
    [Function("xdbgl")]
    public bool DebugWithLine(Run run, Format format) => Write(run, LogLevel.Debug, format, withLine: true);

    /// <summary>Logs information.</summary>
    [Function("xinfo")]
    public bool Info(Run run, Format format) => Write(run, LogLevel.Info, format);

    /// <summary>Logs a notice.</summary>
    [Function("xnotice")]
    public bool Notice(Run run, Format format) => Write(run, LogLevel.Notice, format);

    /// <summary>Logs a warning.</summary>
    [Function("xwarn")]
    public bool Warning(Run run, Format format) => Write(run, LogLevel.Warning, format);

    /// <summary>Logs a critical condition.</summary>
    [Function("xcrit")]
    public bool Critical(Run run, Format format) => Write(run, XlogLevel.Critical, format);

    /// <summary>Logs a bug.</summary>
    [Function("xbug")]
    public bool Bug(Run run, Format format) => Write(run, LogLevel.Bug, format);

    /// <summary>Logs an alert.</summary>
    [Function("xalert")]
    public bool Alert(Run run, Format format) => Write(run, LogLevel.Alert, format);

    private bool Write(Run run, LogLevel level, Format format, SyslogFacility? facility = null, bool withLine = false)
    {
        if (!run.Logs(level, "xlog"))
        {
            return true;
        }

        Text line = format.EvaluateText(run);
        if (line.Length >= MaxLength)
        {
            run.Error($"a line of {line.Length} bytes does not fit xlog's buf_size ({MaxLength})");
            return false;
        }

        if (_prefix is not null || withLine)
        {
            line = Lead(run, withLine).Append(line).Finish();
        }

        run.Emit(XlogLevel.Shown(level), _prefix is null ? "<script>" : "", line, (facility ?? Facility)?.Name);
        return true;
    }

    private TextBuilder Lead(Run run, bool withLine)
    {
        TextBuilder lead = run.Arena.NewText().Append(_prefix?.EvaluateText(run) ?? Text.Empty);
        if (withLine && run.Place is { Span: var span })
        {
            if (NamesFile)
            {
                lead.Append(span.File.Path).Append(':');
            }

            lead.AppendNumber(span.Line).Append(':');
        }

        return lead;
    }
}
