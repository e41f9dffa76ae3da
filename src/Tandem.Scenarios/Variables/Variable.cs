using Tandem.Scenarios.Calls;

namespace Tandem.Scenarios.Variables;

internal enum Scope
{
    Call,
    User,
    Global,
}

/// <summary>A name, bound to its slot among the call's, the user's or the run's values.</summary>
internal sealed record Variable(string Name, Scope Scope, int Slot)
{
    public Value? Get(Call call) => SlotsOf(call)[Slot];

    public void Set(Call call, Value value) => SlotsOf(call)[Slot] = value;

    public void Set(Call call, double number) => Set(call, new NumberValue(number));

    public bool IsSet(Call call) => Get(call) is { IsSet: true };

    /// <summary>As in SIPp, arithmetic takes anything else for zero; <c>todouble</c> is what reads text.</summary>
    public double NumberIn(Call call) => Get(call) is NumberValue value ? value.Number : 0;

    public TextValue TextIn(Call call) => Get(call) as TextValue ?? TextValue.Empty;

    /// <summary>A number, or text that is one.</summary>
    public double? Convert(Call call) => Get(call) switch
    {
        NumberValue value => value.Number,
        TruthValue value => value.IsTrue ? 1 : 0,
        TextValue text when text.TryGetNumber(out double number) => number,
        _ => null,
    };

    private Value?[] SlotsOf(Call call) => Scope switch
    {
        Scope.Call => call.Values,
        Scope.User => call.User!.Values,
        _ => call.Run.Globals,
    };
}
