using Tandem.Script.Checks;
using Tandem.Script.Diagnostics;

namespace Tandem.Script.Modules;

/// <summary>
/// The life cycle of a module that needs one. An instance belongs to one program, which all workers share. It is
/// constructed, given its parameters, validated, and once the whole config is known to be good, started.
/// </summary>
internal abstract class Module
{
    /// <summary>
    /// Checks the parameters together, before any route is bound. Throws <see cref="ConfigException"/>.
    /// </summary>
    public virtual void Validate()
    {
    }

    /// <summary>Warns of settings that work but are unwise. Called by the checks, if there is no error.</summary>
    public virtual void Review(Outline outline, DiagnosticBag diagnostics)
    {
    }

    /// <summary>The first moment at which it may touch the outside world or the server's state.</summary>
    public virtual void Start()
    {
    }

    /// <summary>Opens its sockets. Every module has started, so whoever finds a port open finds the tables loaded.</summary>
    public virtual void Listen()
    {
    }

    /// <summary>The program was replaced, or the server ends. Its transactions may still call the module.</summary>
    public virtual void Stop()
    {
    }
}
