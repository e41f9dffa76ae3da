namespace Tandem.Data;

internal enum Failure
{
    /// <summary>The statement or the data is at fault, and the connection is still good.</summary>
    Rejected,

    /// <summary>The server cannot be reached, or the connection broke.</summary>
    Disconnected,

    /// <summary>The server takes no more connections.</summary>
    ServerFull,

    TimedOut,
}

/// <summary>A database did not do what was asked. The message holds no password.</summary>
internal sealed class DatabaseException(string message, Failure failure = Failure.Rejected) : Exception(message)
{
    public Failure Failure => failure;

    /// <summary>The five characters of the SQL standard's code, if a server gave them.</summary>
    public string? SqlState { get; init; }
}
