using Tandem.Patterns;
using Tandem.Scenarios.Actions;
using Tandem.Scenarios.Messages;
using Tandem.Scenarios.Steps;
using Tandem.Scenarios.Xml;

namespace Tandem.Scenarios.Loading;

/// <summary>Makes steps of the children of <c>scenario</c>, or of <c>init</c>, which has labels of its own.</summary>
internal sealed class StepLoader(LoadContext context)
{
    public static readonly string[] Kinds = ["send", "recv", "pause", "timewait", "nop", "sendCmd", "recvCmd"];

    private readonly Dictionary<string, int> _labels = [];
    private readonly List<byte[]> _methodsSent = [];

    public TransactionNames Transactions { get; } = new();

    public int? LabelAt(string id) => _labels.TryGetValue(id, out int index) ? index : null;

    /// <summary>Passes over elements of other kinds.</summary>
    public Step[] Load(List<Element> elements)
    {
        FindLabels(elements);
        Element[] own = [.. elements.Where(element => Kinds.Contains(element.Name))];
        IEnumerable<Step> steps = own.Select((element, index) =>
            context.Source.Attempt(element.Position, () => Load(new Attributes(element, context), index)) ?? new NopStep());
        return [.. steps];
    }

    public static Pattern Compile(Attributes element, string name) =>
        Pattern.TryCompile(
            ByteText.BytesOf(element.RequiredText(name)), PatternOptions.None, out Pattern? pattern, out string? error)
            ? pattern
            : throw element.Wrong(name, $"is no valid pattern, {error}");

    private static Token DataOf(Attributes step) =>
        step.Element.Data
            ?? throw new ScenarioException($"<{step.Element.Name}> needs its text between <![CDATA[ and ]]>");

    private static PauseStep Pause(Attributes step)
    {
        Distribution? length = Distribution.Read(step);
        if (step.Number("milliseconds", 0, int.MaxValue) is { } milliseconds)
        {
            length ??= Distribution.Fixed(milliseconds);
        }

        bool isChecked = !step.Has("sanity_check") || step.Flag("sanity_check");
        if (isChecked && length?.High > int.MaxValue)
        {
            throw new ScenarioException(
                "one in a hundred of these pauses would last over 24 days", "if that is meant, add sanity_check=\"false\"");
        }

        return new PauseStep(length, step.Variable("variable"), IsTimewait: step.Element.Name == "timewait");
    }

    private static WaitStep WithWaiting(WaitStep wait, Attributes step) => wait with
    {
        Optionality = step.Choice(
            "optional",
            ("true", Optionality.Optional),
            ("false", Optionality.Mandatory),
            ("global", Optionality.Global)) ?? Optionality.Mandatory,
        Timeout = (long)(step.Number("timeout", 0, int.MaxValue) ?? 0),
        TimeoutVariable = step.Variable("timeout_variable"),
    };

    private static string? TimerName(Attributes step, string attribute) => step.Text(attribute) switch
    {
        "true" => "1",
        "false" => null,
        var name => name,
    };

    private void FindLabels(List<Element> elements)
    {
        int index = 0;
        foreach (Element element in elements)
        {
            index += Kinds.Contains(element.Name) ? 1 : 0;
            if (element.Name == "label")
            {
                var label = new Attributes(element, context);
                context.Source.Attempt(element.Position, () => _labels.TryAdd(label.RequiredText("id").Trim(), index)
                    ? label
                    : throw label.Wrong("id", "is there twice"));
                label.WarnOfTheRest();
            }
        }
    }

    private Step Load(Attributes step, int index)
    {
        Step own = step.Element.Name switch
        {
            "send" => Send(step),
            "recv" => WithWaiting(Receive(step), step),
            "sendCmd" => new SendCommandStep(context.Templates.ParseMessage(DataOf(step)), step.Text("dest")),
            "recvCmd" => WithWaiting(new ReceiveCommandStep(step.Text("src")), step),
            "nop" => new NopStep(),
            _ => Pause(step),
        };
        Step whole = own with
        {
            Index = index,
            Position = step.Element.Position - "<".Length,
            Actions = ActionLoader.Load(step.Element, context),
            Next = Label(step, "next"),
            OnTimeout = Label(step, "ontimeout"),
            Test = step.Variable("test"),
            Chance = step.Number("chance", 0, 1) ?? 1,
            Condition = step.Variable("condexec"),
            IsConditionInverse = step.Flag("condexec_inverse"),
            StopsTimer = context.Timers.NumberOf(TimerName(step, "rtd")),
            StartsTimer = context.Timers.NumberOf(TimerName(step, "start_rtd")),
            RepeatsTimer = step.Flag("repeat_rtd"),
            Counter = context.Counters.NumberOf(step.Text("counter")),
            LostPercent = step.Number("lost", 0, 100),
            IsHidden = step.Flag("hide"),
            Display = step.Text("display") is { } display ? ByteText.Decode(display) : null,
            HasBlankLineAfter = step.Has("crlf"),
        };
        step.WarnOfTheRest();
        return whole;
    }

    private int? Label(Attributes step, string attribute)
    {
        if (step.Text(attribute)?.Trim() is not { } id)
        {
            return null;
        }

        string Help() => Suggestion.Nearest(id, _labels.Keys) is { } meant
            ? $"did you mean {ByteText.Decode(meant)}?"
            : $"add <label id=\"{ByteText.Decode(id)}\"/>";

        return LabelAt(id) ?? throw step.Wrong(attribute, "names no label", Help());
    }

    private SendStep Send(Attributes step)
    {
        byte[] text = ByteText.BytesOf(DataOf(step).Text.TrimStart());
        bool isRequest = !text.AsSpan().StartsWith("SIP/2.0"u8);
        byte[] label = IndexedMessage.FirstWord(IndexedMessage.LabelOf(text)).ToArray();
        var send = new SendStep(context.Templates.ParseMessage(DataOf(step)), ByteText.Raw(label), isRequest);
        if (isRequest)
        {
            _methodsSent.Add(label);
        }

        return send with
        {
            T1 = (int)(step.Number("retrans", 0, int.MaxValue) ?? 0),
            StartsTransaction = Transactions.Start(step, send),
            AcksTransaction = Transactions.Acknowledge(step, send),
        };
    }

    private ReceiveStep Receive(Attributes step)
    {
        if (step.Has("request") == step.Has("response"))
        {
            throw new ScenarioException("<recv> needs either request=\"METHOD\" or response=\"CODE\"");
        }

        string attribute = step.Has("request") ? "request" : "response";
        var receive = new ReceiveStep(step.RequiredText(attribute).Trim(), IsRequest: attribute == "request")
        {
            Pattern = step.Flag("regexp_match") ? Compile(step, attribute) : null,

            // A method that is a keyword could be any.
            MethodsSent = _methodsSent.Exists(method => method.Contains((byte)'[')) ? [] : [.. _methodsSent],
            Transaction = Transactions.Answer(step),
            KeepsRoutes = step.Flag("rrs"),
            KeepsChallenge = step.Flag("auth"),
            IgnoresSdp = step.Flag("ignoresdp"),
        };
        return receive.IsRequest || receive.Pattern is not null || int.TryParse(receive.Label, out _)
            ? receive
            : throw step.Wrong(attribute, "must be a status code", "for a pattern, add regexp_match=\"true\"");
    }
}
