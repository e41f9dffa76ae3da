namespace Tandem.Sdk;

/// <summary>The levels of the server's log, numbered as the core parameter <c>debug</c> numbers them.</summary>
public enum LogLevel
{
    /// <summary><c>L_ERR</c>.</summary>
    Error = -1,

    /// <summary><c>L_WARN</c>.</summary>
    Warning = 0,

    /// <summary><c>L_NOTICE</c>.</summary>
    Notice = 1,

    /// <summary><c>L_INFO</c>.</summary>
    Info = 2,

    /// <summary><c>L_DBG</c>.</summary>
    Debug = 3,
}
