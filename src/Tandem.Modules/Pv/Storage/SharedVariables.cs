using System.Collections.Concurrent;
using Tandem.Proxy.Rpc;
using Tandem.Script.Runtime;
using Tandem.Script.Variables;

namespace Tandem.Modules.Pv;

/// <summary>The variables that all workers share. They keep their values when the config is loaded again.</summary>
[Module("pv")]
internal sealed class SharedVariables(Server server) : Module
{
    private readonly ConcurrentDictionary<string, SharedVariable> _variables =
        server.State("pv.shared", () => new ConcurrentDictionary<string, SharedVariable>(StringComparer.Ordinal));

    private readonly Dictionary<SharedVariable, Value> _presets = [];

    /// <summary>The first value of a <c>$shv</c>, as <c>name=i:number</c> or <c>name=s:text</c>.</summary>
    [Parameter("shvset")]
    public void Preset(InitialValue initial)
    {
        SharedVariable variable = Declare(initial.Name).OrThrow();
        _presets[variable] = initial.Value;

        // With no program running nothing is disturbed, and a later modparamx may read it.
        if (server.Program is null)
        {
            Apply(variable, initial.Value);
        }
    }

    /// <summary>A variable that all workers share. It holds 0 until it is set.</summary>
    [Variable("shv", Key = "name", IsWritable = true)]
    public Parsed<Variable> Bind(VariableSite site)
    {
        if (site.Key is "")
        {
            return new Refusal("`$shv` lacks a name", "write it as `$shv(name)`");
        }

        return Declare(site.Key).TryGet(out SharedVariable? variable, out Refusal? refusal) ? variable : refusal;
    }

    /// <summary>The type and value of a shared variable, or of all.</summary>
    [Rpc("pv.shvGet")]
    public RpcValue Get(string? name = null)
    {
        if (name is not null)
        {
            return Describe(name, Find(name));
        }

        var all = new RpcArray();
        foreach ((string each, SharedVariable variable) in _variables.OrderBy(pair => pair.Key, StringComparer.Ordinal))
        {
            all.Add(Describe(each, variable));
        }

        return new RpcStruct { { "items", new RpcStruct { { "shv", all } } } };
    }

    /// <summary>Sets a shared variable. The type is <c>int</c> or <c>str</c>.</summary>
    [Rpc("pv.shvSet")]
    public RpcValue Set(RpcCall call, string name, string type, string value)
    {
        Find(name).Write(type.ToUpperInvariant() switch
        {
            ['I', ..] => call.Long(2),
            ['S', ..] => Text.From(value, Origin.Service),
            _ => throw new RpcException(500, $"The type is int or str, not `{type}`"),
        });
        return "Ok. Variable set to new value.";
    }

    public override void Start()
    {
        foreach ((SharedVariable variable, Value initial) in _presets)
        {
            // A new program resets only the variables whose shvset it has changed.
            if (!variable.Initial.IsSameAs(initial))
            {
                server.Changeover.OnceAccepted(() => Apply(variable, initial));
            }
        }
    }

    private static void Apply(SharedVariable variable, Value initial)
    {
        variable.Initial = initial;
        variable.Write(initial);
    }

    private static RpcStruct Describe(string name, SharedVariable variable)
    {
        Value value = variable.Read(new Arena(blockSize: 0));
        return new RpcStruct
        {
            { "name", name },
            { "type", value.IsText ? "string" : "int" },
            { "value", value.IsText ? value.Text : value.Number },
        };
    }

    private SharedVariable Find(string name) =>
        _variables.GetValueOrDefault(name) ?? throw new RpcException(404, "Variable not found");

    private Parsed<SharedVariable> Declare(string name) =>
        _variables.TryGetValue(name, out SharedVariable? known) ? known : Add(name);

    private Parsed<SharedVariable> Add(string name)
    {
        if (_variables.Count >= LocalNames.Limit)
        {
            return new Refusal($"there cannot be more than {LocalNames.Limit} shared variables");
        }

        server.Changeover.IfRefused(() => _variables.TryRemove(name, out _));
        return _variables.GetOrAdd(name, static _ => new SharedVariable());
    }
}
