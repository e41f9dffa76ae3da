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

    /// <summary>Sets one of the Via-body flags, from 0 to 31. The server's Via has them as <c>kvf</c>.</summary>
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
    /// number from 0 to 64. Only those that stand for the Via functions and <c>record_route</c> have an effect.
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

    /// <summary>Gives 1 if that internal flag is set, -2 if it is not, and -1 if there is no such flag.</summary>
    [Function("msg_iflag_is_set")]
    public static int IsInternalSet(Run run, InternalFlag flag)
    {
        if (!flag.IsKnown)
        {
            return -1;
        }

        return run.Has(flag.Mark) || (run.Attributes.InternalFlags & flag.Bit) != 0 ? 1 : -2;
    }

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
