using System.Collections.Concurrent;
using System.Reflection;
using Tandem.Script.Binding;
using Tandem.Script.Variables;
using Module = Tandem.Script.Modules.Module;

namespace Tandem.PlugIns;

/// <summary>One class of a plug-in in one program, led through the life cycle of a built-in module.</summary>
internal sealed class PlugInInstance : Module
{
    /// <summary>How many variables stay parsed. A further one is parsed at each use.</summary>
    public const int MaxKnownVariables = 1024;

    private readonly ConcurrentDictionary<string, Variable> _variables = [];
    private readonly Log _log;

    /// <exception cref="ConfigException">The constructor threw.</exception>
    public PlugInInstance(string name, Type type, Server server)
    {
        Name = name;
        _log = server.Log;
        if (type.GetConstructor([]) is { } constructor)
        {
            Target = PlugInFault.WhileLoading(() => ConstructorInvoker.Create(constructor).Invoke());
        }

        LifeCycle?.Logger = (level, text) => _log.Write((LogLevel)level, name, text);
    }

    public string Name { get; }

    /// <summary>Null for a static class.</summary>
    public object? Target { get; }

    private Sdk.Module? LifeCycle => Target as Sdk.Module;

    public override void Validate() => PlugInFault.WhileLoading(() => LifeCycle?.Validate());

    public override void Start()
    {
        try
        {
            PlugInFault.WhileLoading(() => LifeCycle?.Start());
        }
        catch (ConfigException fault)
        {
            throw new ConfigException($"{Name} cannot start: {fault.Message}", fault.Help);
        }
    }

    public override void Stop()
    {
        try
        {
            LifeCycle?.Stop();
        }
        catch (Exception fault)
        {
            _log.Write(LogLevel.Error, Name, $"while stopping: {PlugInFault.Describe(fault)}");
        }
    }

    /// <exception cref="ArgumentException">There is no such variable.</exception>
    public Variable FindVariable(string written, Scope scope)
    {
        if (_variables.TryGetValue(written, out Variable? variable))
        {
            return variable;
        }

        if (!Variable.Parse(Text.From(written), scope).TryGet(out variable, out Refusal? refusal))
        {
            throw new ArgumentException(refusal.Help is null ? refusal.Message : $"{refusal.Message}; {refusal.Help}");
        }

        return _variables.Count < MaxKnownVariables ? _variables.GetOrAdd(written, variable) : variable;
    }
}
