namespace Tandem.Modules.Core;

/// <summary>Logging of fixed text.</summary>
[Module(ModuleAttribute.Core)]
[Refused(MemberKind.Function, "Tandem runs no external commands", "exec")]
internal static class LogFunctions
{
    /// <summary>Logs text as it is written, at the debug level.</summary>
    [Function("log")]
    [OnlyLogs]
    public static void Log(Run run, [Literal] Text text) => Log(run, (int)LogLevel.Debug + 1, text);

    /// <summary>Logs text as it is written, at a level from -5 to 3.</summary>
    [Function("log")]
    [OnlyLogs]
    public static void Log(Run run, int level, [Literal] Text text)
    {
        if (run.Logs((LogLevel)level))
        {
            run.Emit((LogLevel)Math.Clamp(level, (int)LogLevel.Alert, (int)LogLevel.Debug), "<script>", text);
        }
    }

    /// <summary>Logs two strings as a notice.</summary>
    [Function("error")]
    public static void Error(Run run, [Literal] string first, [Literal] string second) =>
        run.Log(LogLevel.Notice, "<script>", $"error(\"{first}\", \"{second}\")");
}
