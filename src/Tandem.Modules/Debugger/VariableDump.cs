using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Tandem.Modules.Xlog;
using Tandem.Script.Binding;
using Tandem.Script.Variables;

namespace Tandem.Modules.Debugger;

/// <summary>Logs the values of the variables that the config names.</summary>
[Module(DebuggerModule.Name)]
internal sealed class VariableDump : Module
{
    private static readonly JsonSerializerOptions Options =
        new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    private readonly SortedDictionary<string, (Kinds Kind, Variable Variable)> _named = new(StringComparer.Ordinal);
    private readonly Scope _scope;

    public VariableDump(Scope scope)
    {
        _scope = scope;
        scope.Settings.OnVariable = Note;
    }

    [Flags]
    private enum Kinds
    {
        Nulls = 1,
        Avps = 2,
        ScriptVariables = 4,
        Xavps = 8,
        Others = 16,
        All = 31,
    }

    // Runs bind variables too, on any worker.
    public override void Start() => _scope.Settings.OnVariable = null;

    /// <summary>
    /// Logs variables as JSON at the debug level. The mask is a sum: 1 for those that are null, 2 for AVPs, 4 for
    /// <c>$var</c>, 8 for XAVPs, and 16 for the variables with no name in brackets.
    /// </summary>
    [Function("dbg_pv_dump")]
    public bool Dump(Run run, int mask = (int)Kinds.All) => Dump(run, mask, new XlogLevel(LogLevel.Debug));

    /// <summary>The same at a level such as <c>L_INFO</c>.</summary>
    [Function("dbg_pv_dump")]
    public bool Dump(Run run, int mask, XlogLevel level)
    {
        if (run.Logs(level.Level, DebuggerModule.Name))
        {
            Text json = Text.From(Gather(run, (Kinds)mask).ToJsonString(Options), Origin.Message);
            run.Emit(XlogLevel.Shown(level.Level), DebuggerModule.Name, json);
        }

        return true;
    }

    private static JsonNode? Spell(Value value) => value.IsNull ? null : value.IsText ? value.ToString() : value.Number;

    private static JsonObject Spell(XavpList list, string format) => new(list.Items
        .GroupBy(xavp => xavp.Name, xavp => xavp.Fields is { } fields ? Spell(fields, "*") : Spell(xavp.Value))
        .Select(same => KeyValuePair.Create(format.Replace("*", same.Key), (JsonNode?)new JsonArray([.. same]))));

    // Reading a variable with a key may change something, as $shtinc(…) does.
    private void Note(VariableSite site, Variable variable)
    {
        Kinds? kind = site switch
        {
            { Index.Kind: not IndexKind.None } => null,
            { Name: "var" } => Kinds.ScriptVariables,
            { Name: "avp" } => Kinds.Avps,
            { Inner: null, Name: not "null" } => Kinds.Others,
            _ => null,
        };
        if (kind is { } known)
        {
            _named.TryAdd(site.Inner is null ? $"${site.Name}" : $"${site.Name}({site.Key})", (known, variable));
        }
    }

    private JsonObject Gather(Run run, Kinds mask)
    {
        JsonObject values =
            mask.HasFlag(Kinds.Xavps) && run.AttributesIfAny is { } own ? Spell(own.Xavps, "$xavp(*)") : [];
        if (mask.HasFlag(Kinds.Avps))
        {
            foreach (var same in run.Avps.All().GroupBy(avp => $"{avp.Name}", avp => Spell(avp.Value)))
            {
                values[$"$avp({same.Key})"] = new JsonArray([.. same]);
            }
        }

        foreach ((string name, (Kinds kind, Variable variable)) in _named.Where(named => mask.HasFlag(named.Value.Kind)))
        {
            Value value = variable.Evaluate(run);
            if (value.IsNull ? mask.HasFlag(Kinds.Nulls) : kind != Kinds.Avps)
            {
                values[name] = Spell(value);
            }
        }

        return values;
    }
}
