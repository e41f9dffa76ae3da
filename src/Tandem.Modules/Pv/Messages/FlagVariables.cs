using System.Globalization;

namespace Tandem.Modules.Pv;

/// <summary>Each set of flags as one number, or as eight hexadecimal digits.</summary>
[Module("pv")]
internal static class FlagVariables
{
    /// <summary>The flags of the message and its transaction.</summary>
    [Variable("mf")]
    public static Value MessageFlags(Run run) => run.Flags;

    /// <summary>The flags of the message, in hexadecimal.</summary>
    [Variable("mF")]
    public static Value MessageDigits(Run run) => Digits(run, run.Flags);

    [Setter("mf")]
    [Setter("mF")]
    public static bool SetMessageFlags(Run run, Value value)
    {
        run.Flags = TryRead(run, value, out uint flags) ? flags : run.Flags;
        return !value.IsText;
    }

    /// <summary>The flags of the first branch.</summary>
    [Variable("bf")]
    public static Value BranchFlags(Run run) => run.Target.Flags;

    /// <summary>The flags of the first branch, in hexadecimal.</summary>
    [Variable("bF")]
    public static Value BranchDigits(Run run) => Digits(run, run.Target.Flags);

    [Setter("bf")]
    [Setter("bF")]
    public static bool SetBranchFlags(Run run, Value value)
    {
        run.Target.Flags = TryRead(run, value, out uint flags) ? flags : run.Target.Flags;
        return !value.IsText;
    }

    /// <summary>The script's flags.</summary>
    [Variable("sf")]
    public static Value ScriptFlags(Run run) => run.ScriptFlags;

    /// <summary>The script's flags, in hexadecimal.</summary>
    [Variable("sF")]
    public static Value ScriptDigits(Run run) => Digits(run, run.ScriptFlags);

    [Setter("sf")]
    [Setter("sF")]
    public static bool SetScriptFlags(Run run, Value value)
    {
        run.ScriptFlags = TryRead(run, value, out uint flags) ? flags : run.ScriptFlags;
        return !value.IsText;
    }

    private static Text Digits(Run run, uint flags)
    {
        Span<byte> digits = stackalloc byte[8];
        flags.TryFormat(digits, out _, "x8", CultureInfo.InvariantCulture);
        return run.Arena.Copy(digits, Origin.Script);
    }

    private static bool TryRead(Run run, Value value, out uint flags)
    {
        flags = (uint)value.Number;
        if (value.IsText)
        {
            run.Error($"flags are a number, and cannot be the text `{value}`");
        }

        return !value.IsText;
    }
}
