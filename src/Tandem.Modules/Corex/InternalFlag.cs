using Tandem.Script.Binding;

namespace Tandem.Modules.Corex;

/// <summary>An internal flag: one of the server's marks, or else a bit that is only stored.</summary>
internal readonly record struct InternalFlag(MessageMarks Mark, UInt128 Bit = default) : IArgument<InternalFlag>
{
    private const int Highest = 64;

    // The numbers are those that Kamailio 6.1 shows; see internal-flag-numbers.flow.
    private static readonly Dictionary<string, int> Numbers = new(StringComparer.OrdinalIgnoreCase)
    {
        ["USE_UAC_FROM"] = 27,
        ["USE_UAC_TO"] = 26,
        ["UAC_AUTH"] = 21,
        ["MSG_APPLY_CHANGES"] = 45,
    };

    private static readonly Dictionary<int, MessageMarks> Marks = new()
    {
        [0] = MessageMarks.ForceRport,
        [20] = MessageMarks.ViaServerId,
        [22] = MessageMarks.RecordRouted,
        [29] = MessageMarks.LocalRport,
        [33] = MessageMarks.ViaReplyParameters,
        [38] = MessageMarks.ViaFields,
        [39] = MessageMarks.ViaParameters,
    };

    public bool IsKnown => Mark != MessageMarks.None || Bit != 0;

    public static Parsed<InternalFlag> Parse(Text text, Scope scope)
    {
        Text given = text.Trim();
        if (Numbers.TryGetValue(given.ToString(), out int number)
            || (AsciiText.TryParseNumber(given.Span, out number) && number <= Highest))
        {
            return Marks.TryGetValue(number, out MessageMarks mark)
                ? new InternalFlag(mark)
                : new InternalFlag(MessageMarks.None, UInt128.One << number);
        }

        string known = string.Join(", ", Numbers.Keys);
        var unknown = new Refusal($"`{text}` is not an internal flag", $"give {known}, or a number to {Highest}");
        return scope.Tolerate(unknown) ? new InternalFlag(MessageMarks.None) : unknown;
    }
}
