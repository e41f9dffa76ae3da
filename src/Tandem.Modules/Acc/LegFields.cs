using Tandem.Script.Binding;

namespace Tandem.Modules.Acc;

/// <summary>
/// A list of <c>name=$avp(…)</c>. Each AVP has one value for each leg of a call, the last leg's first.
/// </summary>
internal sealed class LegFields((Text Name, AvpName Avp)[] fields) : IArgument<LegFields>
{
    public static LegFields None { get; } = new([]);

    public IReadOnlyList<(Text Name, AvpName Avp)> Fields => fields;

    public static Parsed<LegFields> Parse(Text text, Scope scope) =>
        ExtraFields.ParseList<AvpName>(text, scope).TryGet(out (Text, AvpName)[]? fields, out Refusal? refusal)
            ? new LegFields(fields)
            : refusal;

    public static Value Read(Run run, AvpName avp, int leg) => run.AttributesIfAny?.Avps.Read(avp, leg) ?? Value.Null;

    /// <summary>At least 1.</summary>
    public int CountLegs(Run run)
    {
        int legs = 1;
        foreach ((_, AvpName avp) in fields)
        {
            legs = Math.Max(legs, run.AttributesIfAny?.Avps.Count(avp) ?? 0);
        }

        return legs;
    }

    public void Write(Run run, TextBuilder line)
    {
        for (int leg = 0, legs = CountLegs(run); leg < legs; leg++)
        {
            foreach ((Text name, AvpName avp) in fields)
            {
                line.Append(';').Append(name).Append('=').AppendValue(Read(run, avp, leg));
            }
        }
    }
}
