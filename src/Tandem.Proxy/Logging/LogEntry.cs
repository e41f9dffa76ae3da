using Tandem.Script.Runtime;

namespace Tandem.Proxy;

/// <summary>Kamailio's levels. An entry is written if its level is at most the <c>debug</c> parameter.</summary>
internal enum LogLevel
{
    Alert = -5,

    /// <summary>A fault in Tandem itself.</summary>
    Bug = -4,
    Critical = -2,
    Error = -1,
    Warning = 0,
    Notice = 1,
    Info = 2,
    Debug = 3,
}

/// <summary>One line for the log, valid only during the call that is given it.</summary>
internal readonly ref struct LogEntry
{
    /// <summary>A longer Call-ID is cut, so that a sender cannot make each entry huge.</summary>
    public const int MaxCallId = 256;

    public required LogLevel Level { get; init; }

    public LogAuthor? Author { get; init; }

    public string Module => Author?.Module ?? Log.ModuleOf(Source);

    /// <summary>Who speaks: a module's name, <c>core</c> or <c>&lt;script&gt;</c>. Empty for nobody.</summary>
    public required string Source { get; init; }

    /// <summary>Free of control characters but tabs and line feeds, and without a closing line end.</summary>
    public required ReadOnlySpan<byte> Text { get; init; }

    /// <summary>The value of <c>log_prefix</c>, as harmless as the text.</summary>
    public ReadOnlySpan<byte> Prefix { get; init; }

    /// <summary>The Call-ID of the message being routed, as it came.</summary>
    public ReadOnlySpan<byte> CallId { get; init; }

    /// <summary>Where the script was; null outside it.</summary>
    public Place? Place { get; init; }

    /// <summary>A syslog facility such as <c>LOG_LOCAL0</c>, or null for the server's.</summary>
    public string? Facility { get; init; }

    /// <summary>The worker's number from 1, or 0 outside any.</summary>
    public int Worker { get; init; }
}

/// <summary>Takes entries from any thread.</summary>
internal delegate void LogSink(in LogEntry entry);
