using Tandem.Data;
using Tandem.Modules.Core;
using Tandem.Patterns;
using Tandem.Script.Binding;
using Tandem.Script.Variables;

namespace Tandem.Modules.Dialplan;

[Module("dialplan", About = "Rewrites a number, or any text, by the first rule of a plan that matches it.")]
internal sealed class DialplanModule(Server server, Scope scope, Databases databases, PlanSchema names) : Module
{
    private const int NoSuchPlan = -2;

    private readonly PerlPatternCache _cache = new();
    private Database _database = null!;
    private WritableVariable? _attributes;

    /// <summary>Whether a translation of the Request-URI or its user in a failure route also adds a branch.</summary>
    [Parameter("append_branch")]
    public bool AppendsBranch { get; set; } = true;

    public Snapshot<Dictionary<long, Plan>> Plans { get; private set; } = null!;

    /// <summary>The variable that gets the attributes of the rule that was used.</summary>
    [Parameter("attrs_pvar")]
    public void SetAttributesVariable(Text name) =>
        _attributes = name.Trim().IsEmpty ? null : WritableVariable.Parse(name, scope).OrThrow();

    /// <summary>
    /// Translates one variable into another, as in <c>"$fU/$var(out)"</c>; by default the Request-URI's user in place.
    /// With one variable it sets only the attributes. -2 if there is no such plan.
    /// </summary>
    [Function("dp_translate")]
    public int Translate(Run run, long id, [Literal][Assigned] InputAndOutput? variables = null)
    {
        Value input = variables?.Input.Evaluate(run) ?? UserAddress.OfTarget(run)?.User ?? Value.Null;
        if (input.IsNull)
        {
            run.Note("there is nothing to translate");
            return -1;
        }

        int code = Translate(run, id, input.ToText(run.Arena), out Rule? rule, out Text output);
        if (code < 0)
        {
            return code;
        }

        bool isStored = variables switch
        {
            null => output.IsEmpty || (UriFunctions.SetUser(run, output) && Branch(run)),
            { Output: { } variable } => Store(run, variable, output),
            _ => true,
        };
        return isStored ? Show(run, rule!) : -1;
    }

    /// <summary>Translates a text into a variable. -2 if there is no such plan.</summary>
    [Function("dp_replace")]
    public int Replace(Run run, long id, [Stored] Text input, [Literal][Assigned] Output output)
    {
        int code = Translate(run, id, input, out Rule? rule, out Text result);
        if (code < 0)
        {
            return code;
        }

        return Store(run, output, result) ? Show(run, rule!) : -1;
    }

    /// <summary>Whether a rule matches a text. It sets only the attributes. -2 if there is no such plan.</summary>
    [Function("dp_match")]
    public int Match(Run run, long id, Text input) =>
        Find(run, id, input, out Rule? rule) is < 0 and var code ? code : Show(run, rule!);

    /// <summary>Reads the table again, and waits for that. After a failure the old rules stay.</summary>
    [Function("dp_reload")]
    public async ValueTask<bool> ReloadAsync(Run run) => await Plans.TryReloadAsync(run.Worker) is null;

    public override void Validate() => _database = databases.Find(names.Url);

    public override void Start()
    {
        Plans = new(server, "dialplan", _ =>
        {
            using TableReader reader = _database.OpenReader();
            return new PlanLoader(names, scope, _cache).Load(reader);
        });
        Plans.Load();
    }

    private int Find(Run run, long id, Text input, out Rule? rule)
    {
        rule = null;
        if (!Plans.Current.TryGetValue(id, out Plan? plan))
        {
            run.Note($"there is no dial plan {id}");
            return NoSuchPlan;
        }

        switch (plan.Find(run, input, out rule))
        {
            case MatchOutcome.Matched:
                run.Note($"`{input}` matches {rule} in plan {id}");
                return 1;
            case MatchOutcome.NoMatch:
                run.Note($"no rule of plan {id} matches `{input}`");
                return -1;
            default:
                return run.Fail($"{rule} in plan {id} took too long");
        }
    }

    private int Translate(Run run, long id, Text input, out Rule? rule, out Text output)
    {
        output = default;
        int code = Find(run, id, input, out rule);
        return code < 0 || rule!.TryTranslate(run, run.Arena, input, out output)
            ? code
            : run.Fail($"`{input}` matches {rule} in plan {id}, but not its {names.Substitution}");
    }

    private bool Store(Run run, Output output, Text text) =>
        text.IsEmpty || (output.Variable.Set(run, text) && (!output.IsRequestUri || Branch(run)));

    private bool Branch(Run run) =>
        !AppendsBranch || run.Kind != RouteKind.Failure || run.AppendBranch(new Target { Uri = run.Target.Uri });

    private int Show(Run run, Rule rule) => _attributes?.Set(run, rule.Attributes) == false ? -1 : 1;
}
