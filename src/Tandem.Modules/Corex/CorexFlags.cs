using Tandem.Script.Binding;

namespace Tandem.Modules.Corex;

/// <summary>Three sets of flags besides those of <c>setflag</c>. A transaction keeps them all.</summary>
[Module("corex")]
internal static class CorexFlags
{
    private const int ExtendedFlagCount = 64;
    private const int ViaFlagCount = 32;

    /// <summary>Sets one of the extended flags, from 0 to 63.</summary>
    [Function("setxflag")]
    public static bool SetExtended(Run run, int flag)
    {
        bool isValid = TryGetMask(run, flag, ExtendedFlagCount, out ulong mask);
        run.ExtendedFlags |= mask;
        return isValid;
    }

    /// <summary>Clears one of the extended flags.</summary>
    [Function("resetxflag")]
    public static bool ResetExtended(Run run, int flag)
    {
        bool isValid = TryGetMask(run, flag, ExtendedFlagCount, out ulong mask);
        run.ExtendedFlags &= ~mask;
        return isValid;
    }

    /// <summary>True if that extended flag is set.</summary>
    [Function("isxflagset")]
    public static bool IsExtendedSet(Run run, int flag) =>
        TryGetMask(run, flag, ExtendedFlagCount, out ulong mask) && (run.ExtendedFlags & mask) != 0;

    /// <summary>Sets one of the Via-body flags, from 0 to 31.</summary>
    [Function("msg_vbflag_set")]
    public static bool SetVia(Run run, int flag)
    {
        bool isValid = TryGetMask(run, flag, ViaFlagCount, out ulong mask);
        run.Attributes.ViaFlags |= (uint)mask;
        return isValid;
    }

    /// <summary>Clears one of the Via-body flags.</summary>
    [Function("msg_vbflag_reset")]
    public static bool ResetVia(Run run, int flag)
    {
        bool isValid = TryGetMask(run, flag, ViaFlagCount, out ulong mask);
        run.Attributes.ViaFlags &= ~(uint)mask;
        return isValid;
    }

    /// <summary>True if that Via-body flag is set.</summary>
    [Function("msg_vbflag_is_set")]
    public static bool IsViaSet(Run run, int flag) =>
        TryGetMask(run, flag, ViaFlagCount, out ulong mask) && (run.Attributes.ViaFlags & mask) != 0;

    /// <summary>
    /// Sets an internal flag: <c>USE_UAC_FROM</c>, <c>USE_UAC_TO</c>, <c>UAC_AUTH</c>, <c>MSG_APPLY_CHANGES</c>, or a
    /// number from 0 to 64. A numbered one means nothing to the server.
    /// </summary>
    [Function("msg_iflag_set")]
    public static bool SetInternal(Run run, InternalFlag flag)
    {
        run.Marks |= flag.Mark;
        run.Attributes.InternalFlags |= flag.Bit;
        return flag.IsKnown;
    }

    /// <summary>Clears an internal flag.</summary>
    [Function("msg_iflag_reset")]
    public static bool ResetInternal(Run run, InternalFlag flag)
    {
        run.Marks &= ~flag.Mark;
        run.Attributes.InternalFlags &= ~flag.Bit;
        return flag.IsKnown;
    }

    /// <summary>True if that internal flag is set.</summary>
    [Function("msg_iflag_is_set")]
    public static bool IsInternalSet(Run run, InternalFlag flag) =>
        run.Has(flag.Mark) || (run.Attributes.InternalFlags & flag.Bit) != 0;

    // Kamailio loads a flag that is out of range, and fails the call.
    private static bool TryGetMask(Run run, int flag, int count, out ulong mask)
    {
        mask = flag >= 0 && flag < count ? 1UL << flag : 0;
        if (mask == 0)
        {
            run.Error($"the flag must be from 0 to {count - 1}, not {flag}");
        }

        return mask != 0;
    }
}

/// <summary>An internal flag by its name, which is a mark, or by its number, which is a bit.</summary>
internal readonly record struct InternalFlag(MessageMarks Mark, UInt128 Bit = default) : IArgument<InternalFlag>
{
    private const int Highest = 64;

    private static readonly (Text Name, MessageMarks Mark)[] Names =
    [
        (Text.From("USE_UAC_FROM"), MessageMarks.UacFrom),
        (Text.From("USE_UAC_TO"), MessageMarks.UacTo),
        (Text.From("UAC_AUTH"), MessageMarks.UacAuth),
        (Text.From("MSG_APPLY_CHANGES"), MessageMarks.ChangesApplied),
    ];

    public bool IsKnown => Mark != MessageMarks.None || Bit != 0;

    public static Parsed<InternalFlag> Parse(Text text, Scope scope)
    {
        ReadOnlySpan<byte> given = text.Trim().Span;
        foreach ((Text name, MessageMarks mark) in Names)
        {
            if (AsciiText.EqualsIgnoreCase(given, name.Span))
            {
                return new InternalFlag(mark);
            }
        }

        if (AsciiText.TryParseNumber(given, out int number) && number <= Highest)
        {
            return new InternalFlag(MessageMarks.None, UInt128.One << number);
        }

        string known = string.Join(", ", Names.Select(flag => flag.Name));
        var unknown = new Refusal($"`{text}` is not an internal flag", $"give {known}, or a number to {Highest}");
        return scope.Tolerate(unknown) ? new InternalFlag(MessageMarks.None) : unknown;
    }
}
