using Tandem.Patterns;
using Tandem.Scenarios.Loading;
using Tandem.Scenarios.Xml;

namespace Tandem.Scenarios.Actions;

/// <summary>Reads a step's <c>action</c>.</summary>
internal static class ActionLoader
{
    private static readonly Dictionary<string, Func<Attributes, ActionBody>> Kinds = new()
    {
        ["ereg"] = element => new Ereg(element).Run,
        ["log"] = OutputActions.Log,
        ["warning"] = OutputActions.Warning,
        ["error"] = OutputActions.Error,
        ["exec"] = ExecActions.Exec,
        ["rtp_echo"] = ExecActions.RtpEcho,
        ["assign"] = element => NumberActions.Arithmetic(element, (_, operand) => operand),
        ["add"] = element => NumberActions.Arithmetic(element, (value, operand) => value + operand),
        ["subtract"] = element => NumberActions.Arithmetic(element, (value, operand) => value - operand),
        ["multiply"] = element => NumberActions.Arithmetic(element, (value, operand) => value * operand),
        ["divide"] = NumberActions.Divide,
        ["sample"] = NumberActions.Sample,
        ["todouble"] = NumberActions.ToDouble,
        ["gettimeofday"] = NumberActions.GetTimeOfDay,
        ["index"] = NumberActions.Index,
        ["assignstr"] = TextActions.Assign,
        ["trim"] = TextActions.Trim,
        ["urlencode"] = TextActions.UrlEncode,
        ["urldecode"] = TextActions.UrlDecode,
        ["strcmp"] = Comparisons.StrCmp,
        ["test"] = Comparisons.Test,
        ["verifyauth"] = Comparisons.VerifyAuth,
        ["lookup"] = InjectionActions.Lookup,
        ["insert"] = InjectionActions.Insert,
        ["replace"] = InjectionActions.Replace,
        ["jump"] = FlowActions.Jump,
        ["pauserestore"] = FlowActions.PauseRestore,
        ["setdest"] = FlowActions.SetDestination,
        ["closecon"] = FlowActions.CloseConnection,
    };

    public static ScenarioAction[] Load(Element step, LoadContext context)
    {
        Element? list = step.Children.Find(child => child.Name == "action");
        foreach (Element other in step.Children.Where(child => child != list))
        {
            string help = other.Name == "action" ? "only a step's first is read"
                : Kinds.ContainsKey(other.Name) ? "put it in <action>"
                : $"is the <{step.Name}> before it closed?";
            context.Warn(other.Position, $"this <{ByteText.Decode(other.Name)}> is passed over", help);
        }

        return [.. (list?.Children ?? []).Select(element => Read(element, context)).OfType<ScenarioAction>()];
    }

    private static ScenarioAction? Read(Element element, LoadContext context) =>
        context.Source.Attempt(element.Position, () => ReadOrThrow(element, context));

    private static ScenarioAction ReadOrThrow(Element element, LoadContext context)
    {
        if (!Kinds.TryGetValue(element.Name, out Func<Attributes, ActionBody>? read))
        {
            string? help = Suggestion.Nearest(element.Name, Kinds.Keys) is { } meant
                ? $"did you mean <{meant}>?"
                : null;
            throw new ScenarioException($"there is no action <{ByteText.Decode(element.Name)}>", help);
        }

        if (element.Children is [var swallowed, ..])
        {
            context.Warn(swallowed.Position, "this is passed over", $"is the <{element.Name}> before it closed?");
        }

        var attributes = new Attributes(element, context);
        var action = new ScenarioAction(read(attributes), element.Position - "<".Length);
        attributes.WarnOfTheRest();
        return action;
    }
}
