using Tandem.Scenarios.Calls;
using Tandem.Scenarios.Loading;
using Tandem.Scenarios.Steps;
using Tandem.Scenarios.Variables;

namespace Tandem.Scenarios.Actions;

internal static class NumberActions
{
    /// <summary>What <c>value=</c> or else a variable gives.</summary>
    public static Func<Call, double> Operand(Attributes element, string variableAttribute = "variable")
    {
        if (element.Has("value") && element.Has(variableAttribute))
        {
            throw element.Wrong(variableAttribute, "cannot be combined with value");
        }

        if (element.Variable(variableAttribute) is { } variable)
        {
            return variable.NumberIn;
        }

        double value = element.Number("value") ?? throw element.Lacks("value");
        return _ => value;
    }

    public static ActionBody Arithmetic(Attributes element, Func<double, double, double> operation)
    {
        Variable target = element.RequiredVariable("assign_to");
        Func<Call, double> operand = Operand(element);
        return ScenarioAction.Plain(call => target.Set(call, operation(target.NumberIn(call), operand(call))));
    }

    public static ActionBody Divide(Attributes element)
    {
        Variable target = element.RequiredVariable("assign_to");
        Func<Call, double> divisor = element.Number("value") != 0
            ? Operand(element)
            : throw element.Wrong("value", "divides by zero");
        return ScenarioAction.Plain(call =>
        {
            if (divisor(call) is not 0 and double by)
            {
                target.Set(call, target.NumberIn(call) / by);
            }
            else
            {
                call.Warn($"'{target.Name}' is not divided by zero, and stays as it was");
            }
        });
    }

    public static ActionBody Sample(Attributes element)
    {
        Variable target = element.RequiredVariable("assign_to");
        Distribution distribution = Distribution.Read(element) ?? throw element.Lacks("distribution");
        return ScenarioAction.Plain(call => target.Set(call, distribution.Draw(call.Worker.Random)));
    }

    public static ActionBody ToDouble(Attributes element)
    {
        Variable target = element.RequiredVariable("assign_to");
        Variable source = element.RequiredVariable("variable");
        return ScenarioAction.Plain(call =>
        {
            if (source.Convert(call) is double number)
            {
                target.Set(call, number);
            }
            else
            {
                call.Warn(
                    $"'{source.Name}' holds no number but '{source.TextIn(call)}', so '{target.Name}' stays as it was");
            }
        });
    }

    public static ActionBody GetTimeOfDay(Attributes element)
    {
        if (element.Variables("assign_to") is not [var seconds, var microseconds])
        {
            throw element.Wrong("assign_to", "must name two variables, for seconds and microseconds");
        }

        return ScenarioAction.Plain(call =>
        {
            DateTimeOffset now = call.Loop.UtcNow;
            seconds.Set(call, now.ToUnixTimeSeconds());
            microseconds.Set(call, (now.Millisecond * 1000) + now.Microsecond);
        });
    }

    public static ActionBody Index(Attributes element)
    {
        Variable target = element.RequiredVariable("assign_to");
        return ScenarioAction.Plain(call => target.Set(call, call.Index));
    }
}
