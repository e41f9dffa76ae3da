using System.Globalization;
using Tandem.Patterns;
using Tandem.Scenarios.Steps;
using Tandem.Scenarios.Templates;
using Tandem.Scenarios.Variables;
using Tandem.Scenarios.Xml;

namespace Tandem.Scenarios.Loading;

/// <summary>Loads one scenario, and reports every mistake in it with its line.</summary>
internal sealed class ScenarioLoader(LoadContext context)
{
    private const string HandlerLabel = "_unexp.main";

    private static readonly string[] Declarations =
    [
        "label", "init", "Global", "User", "Reference", "ResponseTimeRepartition", "CallLengthRepartition",
        "DefaultMessage",
    ];

    private readonly SourceFile _source = context.Source;

    public Scenario Load()
    {
        Element? root = _source.Attempt(0, new LenientReader(_source).Read);
        if (root is { Name: not "scenario" })
        {
            _source.Error(root.Position, $"a scenario begins with <scenario>, not <{ByteText.Decode(root.Name)}>");
        }

        _source.ThrowIfWrong();
        Scenario scenario = Load(root!);
        _source.ThrowIfWrong();
        context.IsLoaded = true;
        return scenario;
    }

    private Scenario Load(Element root)
    {
        CheckKinds(root, [.. StepLoader.Kinds, .. Declarations]);
        DeclareVariables(root);
        Element[] inits = [.. root.Children.Where(child => child.Name == "init")];
        Array.ForEach(inits, init => CheckKinds(init, ["nop", "label"]));
        Step[] init = new StepLoader(context).Load([.. inits.SelectMany(each => each.Children)]);
        var loader = new StepLoader(context);
        Step[] steps = loader.Load(root.Children);
        UnexpectedHandler? handler = loader.LabelAt(HandlerLabel) is int index
            ? new UnexpectedHandler(index, Implicit("_unexp.retaddr"), Implicit("_unexp.pausedaddr"))
            : null;
        DefaultMessages defaults = LoadDefaults(root);

        // A step that could not be read would make the rest look wrong too.
        if (!_source.HasErrors)
        {
            CheckOrder(root, steps);
            loader.Transactions.Check(_source);
            context.Variables.ReportSlips(_source);
        }

        return new Scenario(ByteText.Decode(new Attributes(root, context).Text("name") ?? ""), _source, steps, init)
        {
            CallSlots = context.Variables.CallSlots,
            TransactionCount = loader.Transactions.Count,
            Timers = context.Timers.Names,
            Counters = context.Counters.Names,
            ResponseTimeBounds = Bounds(root, "ResponseTimeRepartition"),
            CallLengthBounds = Bounds(root, "CallLengthRepartition"),
            Unexpected = handler,
            Defaults = defaults,
            UsesMedia = context.UsesMedia,
        };
    }

    private IEnumerable<Attributes> Named(Element root, string name) =>
        root.Children.Where(child => child.Name == name).Select(child => new Attributes(child, context));

    private void CheckKinds(Element parent, string[] kinds)
    {
        foreach (Element child in parent.Children.Where(child => !kinds.Contains(child.Name)))
        {
            string? help = Suggestion.Nearest(child.Name, kinds) is { } meant ? $"did you mean <{meant}>?" : null;
            _source.Error(child.Position, $"<{ByteText.Decode(child.Name)}> cannot stand in <{parent.Name}>", help);
        }
    }

    private void DeclareVariables(Element root)
    {
        Declare("Global", name => context.Variables.Shared.Declare(name, Scope.Global));
        Declare("User", name => context.Variables.Shared.Declare(name, Scope.User));
        Declare("Reference", context.Variables.Reference);

        void Declare(string kind, Action<string> declare)
        {
            foreach (Attributes declaration in Named(root, kind))
            {
                Array.ForEach(declaration.List("variables"), declare);
                declaration.WarnOfTheRest();
            }
        }
    }

    private Variable Implicit(string name)
    {
        context.Variables.Reference(name);
        return context.UseVariable(name, 0);
    }

    private void CheckOrder(Element root, Step[] steps)
    {
        if (steps.Length == 0)
        {
            _source.Error(root.Position, "this scenario has no step");
        }

        foreach ((Step earlier, Step step) in steps.Zip(steps.Skip(1)))
        {
            if (earlier is PauseStep { IsTimewait: true })
            {
                _source.Error(step.Position, "no step can follow <timewait>", "use <pause> in the middle of a call");
            }
            else if (earlier is WaitStep { Optionality: Optionality.Optional } && step is not WaitStep)
            {
                _source.Error(earlier.Position, "the last of a run of messages to receive cannot be optional");
            }
        }
    }

    private long[] Bounds(Element root, string kind)
    {
        if (Named(root, kind).LastOrDefault() is not { } element)
        {
            return [];
        }

        long Parse(string bound) => long.TryParse(bound, NumberStyles.None, null, out long milliseconds)
            ? milliseconds
            : throw element.Wrong("value", "must be milliseconds, with commas between them");

        return _source.Attempt(element.Element.Position, () => element.List("value").Select(Parse).Order().ToArray())
            ?? [];
    }

    private DefaultMessages LoadDefaults(Element root)
    {
        Dictionary<string, Token> texts = BuiltInScenarios.DefaultMessages();
        foreach (Attributes element in Named(root, "DefaultMessage"))
        {
            _source.Attempt(element.Element.Position, () => texts.ContainsKey(element.RequiredText("id"))
                ? texts[element.RequiredText("id")] = element.Element.Data ?? throw element.Wrong("id", "has no CDATA")
                : throw element.WrongChoice("id", [.. texts.Keys]));
        }

        Template Parse(string id) =>
            _source.Attempt(texts[id].Position, () => context.Templates.ParseMessage(texts[id]))!;
        return new DefaultMessages(Parse("200"), Parse("ack"), Parse("cancel"), Parse("bye"));
    }
}
