namespace Tandem.Sdk;

/// <summary>
/// One call of a function, and the message that it is about. It may be used until the function's task ends, and only
/// on its worker, where a plain <c>await</c> comes back to; otherwise it throws
/// <see cref="InvalidOperationException"/>. As in the script, a read sees the message as it came, without its edits.
/// </summary>
public abstract class Call
{
    internal Call()
    {
    }

    /// <summary>Reads a variable of the script, such as <c>$fU</c> or <c>$(ru{uri.host})</c>.</summary>
    /// <param name="variable">A constant. Never build it from a message's text.</param>
    /// <returns>Null for <c>$null</c>.</returns>
    /// <exception cref="ArgumentException">The loaded modules have no such variable.</exception>
    public abstract string? Get(string variable);

    /// <summary>Assigns text, or <c>$null</c>, to a variable of the script such as <c>$du</c>.</summary>
    /// <returns>False if the variable did not take the value.</returns>
    /// <exception cref="ArgumentException">There is no such variable, or it is read-only.</exception>
    public abstract bool Set(string variable, string? value);

    /// <summary>Assigns a number to a variable of the script.</summary>
    /// <returns>False if the variable did not take the value.</returns>
    /// <exception cref="ArgumentException">There is no such variable, or it is read-only.</exception>
    public abstract bool Set(string variable, long value);

    /// <summary>The value of each header of that name, long or compact and in any case.</summary>
    public abstract IReadOnlyList<string> GetHeaders(string name);

    /// <summary>Adds a header after the last one.</summary>
    /// <exception cref="ArgumentException">The name is no token, or the value holds a line end but a fold.</exception>
    public abstract void AppendHeader(string name, string value);

    /// <summary>Removes every header of that name that the message came with.</summary>
    /// <returns>False if there was none.</returns>
    public abstract bool RemoveHeaders(string name);

    /// <summary>A copy of the body; empty if there is none.</summary>
    public abstract byte[] GetBody();

    /// <summary>Replaces the body. Content-Length follows it; Content-Type is left as it is.</summary>
    public abstract void SetBody(ReadOnlySpan<byte> body);

    /// <summary>Writes to the server's log, with the config's <c>log_prefix</c>.</summary>
    public abstract void Log(LogLevel level, string text);

    /// <summary>Waits by the server's clock, while the worker goes on with other calls.</summary>
    public abstract Task Delay(TimeSpan delay);
}
