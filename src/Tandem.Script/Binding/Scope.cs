using Tandem.Script.Diagnostics;
using Tandem.Script.Modules;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;

namespace Tandem.Script.Binding;

/// <summary>One compiled config: its modules, the names that it can use, and its instructions.</summary>
internal sealed class Scope
{
    private readonly HashSet<string> _secrets = [];

    /// <param name="given">What a module's constructor may take, besides other modules and this scope.</param>
    public Scope(IReadOnlyList<ModulePart> catalog, LocalNames localNames, params object[] given)
    {
        LocalNames = localNames;
        Modules = new ModuleSet(catalog, [this, .. given]);
        Names = new NameTable(Modules);
    }

    public ModuleSet Modules { get; }

    public NameTable Names { get; }

    public RouteTable Routes { get; } = new();

    public FlagNames Flags { get; } = new();

    public FlagNames AvpFlags { get; } = new();

    public RuntimeParameters Parameters { get; } = new();

    public ScriptSettings Settings { get; } = new();

    public LocalNames LocalNames { get; }

    /// <summary>Each define's text; null for one without a value.</summary>
    public IReadOnlyDictionary<string, byte[]?> Defines => Syntax.Defines;

    /// <summary>The config as it was read.</summary>
    public ConfigSyntax Syntax { get; internal set; } = new([], new Dictionary<string, byte[]?>(), []);

    /// <summary>Each route's statements, in the order written.</summary>
    public OrderedDictionary<Route, List<Statement>> Bodies { get; internal set; } = [];

    /// <summary>A note for each setting that was accepted and has no effect.</summary>
    public List<Diagnostic> WithoutEffect { get; } = [];

    /// <summary>The passwords that the config spells out, which no trace may show.</summary>
    public IReadOnlySet<string> Secrets => _secrets;

    internal Instruction[] Code { get; set; } = [];

    /// <summary>Set while a call is bound.</summary>
    internal Action<Refusal>? Warn { get; set; }

    /// <summary>Whether any route calls a function. It is known once the whole config is bound.</summary>
    /// <param name="arguments">If given, only calls with so many count.</param>
    public bool Calls(string function, int? arguments = null) => Array.Exists(
        Code,
        step => step.Invocation is not null
            && step.Place.Subject == function
            && (arguments is null || arguments == step.Place.Arguments?.Count));

    /// <summary>A hash of a route and of those that it calls by a constant name.</summary>
    public int DigestOf(Route route)
    {
        ILookup<Route, Route> callees =
            Code.Where(step => step.Route is not null).ToLookup(step => step.Place.Route, step => step.Route!);
        List<Route> reached = [route];
        for (int i = 0; i < reached.Count; i++)
        {
            reached.AddRange([.. callees[reached[i]].Except(reached)]);
        }

        return reached.Aggregate(0, (digest, each) => HashCode.Combine(digest, each.Digest));
    }

    public void AddSecret(string secret)
    {
        // Workers share the set once the config is bound.
        if (Code is [])
        {
            _secrets.Add(secret);
        }
    }

    /// <summary>
    /// Lets a faulty constant argument load, with a warning. False for an argument that is parsed in a run.
    /// </summary>
    public bool Tolerate(Refusal fault)
    {
        Warn?.Invoke(fault);
        return Warn is not null;
    }
}
