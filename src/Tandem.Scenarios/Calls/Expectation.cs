using Tandem.Scenarios.Steps;

namespace Tandem.Scenarios.Calls;

/// <summary>Says what a call was waiting for.</summary>
internal static class Expectation
{
    public static string Of(Call call) =>
        call.Steps[call.Index] is WaitStep ? string.Join(" or ", Awaited(call).Select(Describe))
        : call.State == CallState.Pausing ? "nothing, during a pause"
        : "nothing, before its next step";

    /// <summary>The step that the call cannot do without.</summary>
    public static Step LastAwaited(Call call) => Awaited(call).LastOrDefault() ?? call.Steps[call.Index];

    private static IEnumerable<WaitStep> Awaited(Call call)
    {
        foreach (WaitStep step in call.Steps.Skip(call.Index).TakeWhile(step => step is WaitStep).Cast<WaitStep>())
        {
            yield return step;
            if (!step.IsOptional)
            {
                break;
            }
        }
    }

    private static string Describe(WaitStep step) =>
        (step is ReceiveCommandStep ? "a twin's command" : step.Name) + (step.IsOptional ? " (optional)" : "");
}
