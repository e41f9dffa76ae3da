using System.Buffers;
using Tandem.Script.Binding;

namespace Tandem.Modules.SipUtils;

/// <summary>What to do with P-Charging-Vector: <c>r</c> removes, <c>g</c> generates, <c>f</c> does both.</summary>
internal readonly record struct ChargingAction(bool Removes, bool Generates) : IArgument<ChargingAction>
{
    private static readonly SearchValues<byte> Letters = SearchValues.Create("rgfRGF"u8);

    public static Parsed<ChargingAction> Parse(Text text, Scope scope)
    {
        ReadOnlySpan<byte> flags = text.Trim().Span;
        return flags.IsEmpty || flags.ContainsAnyExcept(Letters)
            ? new Refusal($"`{text}` is not an action", "write \"r\" to remove, \"g\" to generate or \"f\" to force")
            : new ChargingAction(flags.ContainsAny("rfRF"u8), flags.ContainsAny("gfGF"u8));
    }
}

/// <summary>The P-Charging-Vector header (RFC 7315 4.6).</summary>
[Module("siputils")]
internal static class ChargingVector
{
    private static ReadOnlySpan<byte> Name => "P-Charging-Vector: "u8;

    /// <summary>
    /// Removes P-Charging-Vector (<c>r</c>), makes one if there is none (<c>g</c>), or replaces it (<c>f</c>).
    /// </summary>
    [Function("sip_p_charging_vector")]
    public static void Manage(Run run, ChargingAction action)
    {
        Message message = run.Message;
        int first = message.IndexOf(HeaderKind.PChargingVector);
        if (action.Removes)
        {
            run.Edits.Retract(EditTags.ChargingVector);
            for (int index = first; index >= 0; index = message.IndexOf(HeaderKind.PChargingVector, index))
            {
                run.Edits.Remove(message.Headers[index].Line);
            }
        }

        bool hasOne = run.Edits.Contains(EditTags.ChargingVector)
            || (first >= 0 && !run.Edits.IsRemoved(message.Headers[first].Line));
        if (action.Generates && !hasOne)
        {
            Generate(run);
        }
    }

    /// <summary>The value of the P-Charging-Vector that was generated, or else received.</summary>
    [Variable("pcv(all)")]
    [FromSender]
    public static Value All(Run run)
    {
        foreach (Edit generated in run.Edits.WithTag(EditTags.ChargingVector))
        {
            return run.Arena.Copy(AsciiText.Trim(generated.Text[Name.Length..]), Origin.Script);
        }

        return run.ValueOf(run.Message.ValueOf(HeaderKind.PChargingVector));
    }

    /// <summary>The <c>icid-value</c> of P-Charging-Vector.</summary>
    [Variable("pcv(value)")]
    [FromSender]
    public static Value Id(Run run) => Field(run, "icid-value"u8);

    /// <summary>The <c>icid-generated-at</c> of P-Charging-Vector.</summary>
    [Variable("pcv(genaddr)")]
    [FromSender]
    public static Value GeneratedAt(Run run) => Field(run, "icid-generated-at"u8);

    /// <summary>The <c>orig-ioi</c> of P-Charging-Vector.</summary>
    [Variable("pcv(orig)")]
    [FromSender]
    public static Value OriginatingOperator(Run run) => Field(run, "orig-ioi"u8);

    /// <summary>The <c>term-ioi</c> of P-Charging-Vector.</summary>
    [Variable("pcv(term)")]
    [FromSender]
    public static Value TerminatingOperator(Run run) => Field(run, "term-ioi"u8);

    private static Value Field(Run run, ReadOnlySpan<byte> name)
    {
        Text vector = All(run).Text;
        Extent value = new ParameterList(vector.Span).Find(name).RawValue;
        return value.IsEmpty ? Value.Null : vector.Slice(value.Start, value.Length);
    }

    private static void Generate(Run run)
    {
        Span<byte> id = stackalloc byte[16];
        run.Worker.Random.NextBytes(id);
        TextBuilder line = run.Arena.NewText().Append(Name).Append("icid-value="u8).Append(Convert.ToHexString(id));
        line.Append("; icid-generated-at="u8).Append(run.Socket.Address).Append("\r\n"u8);
        run.Edits.Insert(run.Message.HeadersEnd, line.Written, tag: EditTags.ChargingVector);
        line.Discard();
    }
}
