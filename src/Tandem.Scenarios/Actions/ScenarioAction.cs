using Tandem.Scenarios.Calls;
using Tandem.Scenarios.Messages;

namespace Tandem.Scenarios.Actions;

/// <param name="message">What the step sent or received; for any other step, the last message received.</param>
/// <returns>False if the step's other actions are to be left out.</returns>
internal delegate bool ActionBody(Call call, IndexedMessage message);

/// <param name="Position">The element's offset in its file.</param>
internal sealed record ScenarioAction(ActionBody Run, int Position)
{
    /// <summary>For the most of them, which need no message and always let the next one run.</summary>
    public static ActionBody Plain(Action<Call> action) => (call, _) =>
    {
        action(call);
        return true;
    };
}
