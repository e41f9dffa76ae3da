using Tandem.Script.Binding;

namespace Tandem.Modules.Xlog;

/// <summary>A level, as a number or a name such as <c>L_ERR</c>, of which only the third letter counts.</summary>
internal readonly record struct XlogLevel(LogLevel Level) : IArgument<XlogLevel>
{
    /// <summary>A script's <c>L_CRIT</c> is one step above the server's own.</summary>
    public const LogLevel Critical = (LogLevel)(-3);

    /// <summary>The level with which a line is written to the log.</summary>
    public static LogLevel Shown(LogLevel level) => level == Critical
        ? LogLevel.Critical
        : (LogLevel)Math.Clamp((int)level, (int)LogLevel.Alert, (int)LogLevel.Debug);

    public static Parsed<XlogLevel> Parse(Text text, Scope scope)
    {
        if (Value.TryParseNumber(text.Span, out long number))
        {
            return new XlogLevel((LogLevel)Math.Clamp(number, int.MinValue, int.MaxValue));
        }

        LogLevel? level = (char)(text.Length > 2 ? text.Span[2] : 0) switch
        {
            'A' => LogLevel.Alert,
            'B' => LogLevel.Bug,
            'C' => Critical,
            'E' => LogLevel.Error,
            'W' => LogLevel.Warning,
            'N' => LogLevel.Notice,
            'I' => LogLevel.Info,
            'D' => LogLevel.Debug,
            _ => null,
        };
        return level is { } known
            ? new XlogLevel(known)
            : new Refusal(
                $"`{text}` is not a log level", "use L_ALERT, L_BUG, L_CRIT, L_ERR, L_WARN, L_NOTICE, L_INFO or L_DBG");
    }
}
