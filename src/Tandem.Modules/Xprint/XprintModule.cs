using Tandem.Modules.Xlog;
using Tandem.Script.Binding;
using Tandem.Script.Variables;

namespace Tandem.Modules.Xprint;

/// <summary>Gives SER's formats to every argument that takes them, and logs with them.</summary>
[Module("xprint", About = "SER's formats, such as `%ru`, in log lines and in the arguments of avp and textops.")]
internal sealed class XprintModule
{
    public XprintModule(Scope scope) => scope.Settings.ParsePercentFormat = (text, withVariables) =>
        new PercentParser(scope, withVariables ? Dialect.EditWithVariables : Dialect.Edit).Parse(text);

    /// <summary>A log line must be shorter than so many bytes; a longer one is an error.</summary>
    [Parameter("buf_size", Min = 1)]
    public int MaxLength { get; set; } = 4096;

    /// <summary>
    /// Logs at a level such as <c>L_INFO</c>. The format takes <c>%{header[0]}</c>, <c>%$attribute</c>, <c>%%</c>,
    /// <c>%&lt;attribute[1]&gt;</c>, <c>%@select</c>, <c>$sel(…)</c> and colours as <c>%Cxy</c>. After <c>%</c>, each of
    /// <c>br bR ci cs ct ds ft fu mb mf mi ml pp Ri Rp rm rr rs rt ru si sp Tf Ts tt tu ua</c> is the variable of that
    /// name, and <c>mx px Tx</c> are <c>mi pp Ts</c> in hexadecimal. <c>nh</c> is the next hop, <c>uq</c> a unique id,
    /// and <c>Hn Hd Hf Hi</c> the host's name, domain, full name and address.
    /// </summary>
    [Function("xplog")]
    [OnlyLogs]
    public bool Log(Run run, XlogLevel level, [Literal] LogFormat format) => Write(run, level.Level, format);

    /// <summary>Logs as <c>xplog</c> does, at the debug level.</summary>
    [Function("xpdbg")]
    [OnlyLogs]
    public bool Debug(Run run, [Literal] LogFormat format) => Write(run, LogLevel.Debug, format);

    private bool Write(Run run, LogLevel level, LogFormat format)
    {
        if (format.Format.Parts.Count == 0)
        {
            return false;
        }

        if (!run.Logs(level, "xprint"))
        {
            return true;
        }

        Text line = format.Format.EvaluateText(run);
        if (line.Length >= MaxLength)
        {
            run.Error($"a line of {line.Length} bytes does not fit xprint's buf_size ({MaxLength})");
            return false;
        }

        run.Emit(XlogLevel.Shown(level), "<script>", line);
        return true;
    }
}

/// <summary>The format of a log line.</summary>
internal readonly record struct LogFormat(Format Format) : IArgument<LogFormat>
{
    public static Parsed<LogFormat> Parse(Text text, Scope scope) =>
        new PercentParser(scope, Dialect.Log).Parse(text).TryGet(out Format? format, out Refusal? why)
            ? new LogFormat(format)
            : why;
}
