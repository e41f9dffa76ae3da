using Tandem.Scenarios.Loading;
using Tandem.Scenarios.Templates;

namespace Tandem.Scenarios.Actions;

internal static class OutputActions
{
    public static ActionBody Log(Attributes element)
    {
        Template message = element.Template("message");
        return ScenarioAction.Plain(call => call.Run.Journal.Log(message.Evaluate(call)));
    }

    public static ActionBody Warning(Attributes element)
    {
        Template message = element.Template("message");
        return ScenarioAction.Plain(call => call.Run.Journal.Warn($"{message.Evaluate(call)}"));
    }

    public static ActionBody Error(Attributes element)
    {
        Template message = element.Template("message");
        return (call, _) => throw new ScenarioException($"{message.Evaluate(call)}");
    }
}
