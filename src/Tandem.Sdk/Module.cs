namespace Tandem.Sdk;

/// <summary>
/// The life cycle of a module that needs one: it is constructed, given its parameters, validated, started and
/// stopped. All workers call one instance at the same time.
/// </summary>
public abstract class Module
{
    internal Action<LogLevel, string>? Logger { get; set; }

    /// <summary>Checks the parameters together, also under <c>tandem -c</c>.</summary>
    /// <exception cref="ConfigException">They do not fit.</exception>
    public virtual void Validate()
    {
    }

    /// <summary>Called before any message, and never under <c>tandem -c</c>: the place to open things.</summary>
    /// <exception cref="ConfigException">The module cannot start.</exception>
    public virtual void Start()
    {
    }

    /// <summary>The server ends, or has replaced its config. Calls in progress may still use the module.</summary>
    public virtual void Stop()
    {
    }

    /// <summary>Writes to the server's log, from any thread, once the constructor has returned.</summary>
    protected void Log(LogLevel level, string text) => Logger?.Invoke(level, text);
}
