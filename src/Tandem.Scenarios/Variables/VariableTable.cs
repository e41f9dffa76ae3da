using Tandem.Patterns;
using Tandem.Scenarios.Xml;

namespace Tandem.Scenarios.Variables;

/// <summary>The global and user variables, which a run's scenarios share.</summary>
internal sealed class SharedVariables
{
    private readonly Dictionary<Scope, int> _counts = [];

    public Dictionary<string, Variable> ByName { get; } = [];

    public int CountOf(Scope scope) => _counts.GetValueOrDefault(scope);

    public void Declare(string name, Scope scope)
    {
        if (ByName.TryAdd(name, new Variable(name, scope, CountOf(scope))))
        {
            _counts[scope] = CountOf(scope) + 1;
        }
    }
}

/// <summary>Binds one scenario's variables to slots, and counts how often each is named.</summary>
internal sealed class VariableTable(SharedVariables shared)
{
    private readonly Dictionary<string, Variable> _own = [];
    private readonly Dictionary<string, int> _namedOnceAt = [];
    private readonly HashSet<string> _referenced = [];

    public SharedVariables Shared => shared;

    public int CallSlots => _own.Count;

    public Variable? Find(string name) => shared.ByName.GetValueOrDefault(name) ?? _own.GetValueOrDefault(name);

    public Variable Use(string name, int position)
    {
        if (name.Length == 0 || name.AsSpan().ContainsAny('$', ','))
        {
            throw new ScenarioException(
                $"'{ByteText.Decode(name)}' is no name for a variable", "write it with no $ or comma")
            {
                Position = position,
            };
        }

        if (Find(name) is { } known)
        {
            _namedOnceAt.Remove(name);
            return known;
        }

        _namedOnceAt[name] = position;
        return _own[name] = new Variable(name, Scope.Call, _own.Count);
    }

    /// <summary>It may be named just once.</summary>
    public void Reference(string name) => _referenced.Add(name);

    public void ReportSlips(SourceFile source)
    {
        foreach ((string name, int position) in _namedOnceAt.Where(once => !_referenced.Contains(once.Key)))
        {
            string shown = ByteText.Decode(name);
            string help = Suggestion.Nearest(name, _own.Keys.Concat(shared.ByName.Keys)) is { } meant && name.Length > 2
                ? $"did you mean '{ByteText.Decode(meant)}'? If not, add <Reference variables=\"{shown}\"/>"
                : $"if that is meant, add <Reference variables=\"{shown}\"/>";
            source.Error(position, $"the variable '{shown}' is named only once", help);
        }
    }
}
