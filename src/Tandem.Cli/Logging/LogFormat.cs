using Tandem.Modules.Core;
using Tandem.Proxy;
using Tandem.Sip;

namespace Tandem.Cli.Logging;

/// <summary>How an entry is spelled. Any thread may use it.</summary>
internal abstract class LogFormat
{
    /// <exception cref="CommandException">The log engine's options are wrong.</exception>
    public static LogFormat For(ProcessSettings settings) => For(settings, settings.LogsToStandardError);

    /// <summary>For a log whose destination is already chosen.</summary>
    public static LogFormat For(ProcessSettings settings, bool isForStandardError) => settings.LogEngineType is null
        ? new TextFormat(isForStandardError, settings.LogsInColor ? settings.LevelColors : null)
        {
            HasFields = settings.LogsFields ?? !isForStandardError,
        }
        : new JsonFormat(settings.LogEngineData ?? "", TimeProvider.System) { HasFields = settings.LogsFields ?? true };

    /// <summary>Whether an entry names its call and its place in the script, where it has them.</summary>
    public bool HasFields { get; init; }

    /// <summary>Writes the entry with its line end.</summary>
    public abstract void Write(in LogEntry entry, MessageWriter line);
}
