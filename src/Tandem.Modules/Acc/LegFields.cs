using Tandem.Script.Binding;

namespace Tandem.Modules.Acc;

/// <summary>
/// A list of <c>name=$avp(…)</c>. Each AVP has one value for each leg of a call, the last leg's first.
/// </summary>
internal sealed class LegFields((Text Name, AvpName Avp)[] fields) : IArgument<LegFields>
{
    public static LegFields None { get; } = new([]);

    public static Parsed<LegFields> Parse(Text text, Scope scope) =>
        ExtraFields.ParseList<AvpName>(text, scope).TryGet(out (Text, AvpName)[]? fields, out Refusal? refusal)
            ? new LegFields(fields)
            : refusal;

    public void Write(Run run, TextBuilder line)
    {
        AvpList? avps = fields.Length > 0 ? run.AttributesIfAny?.Avps : null;
        int legs = 1;
        foreach ((_, AvpName avp) in fields)
        {
            legs = Math.Max(legs, avps?.Count(avp) ?? 0);
        }

        for (int leg = 0; leg < legs; leg++)
        {
            foreach ((Text name, AvpName avp) in fields)
            {
                line.Append(';').Append(name).Append('=').AppendValue(avps?.Read(avp, leg) ?? Value.Null);
            }
        }
    }
}
