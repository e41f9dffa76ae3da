using Tandem.Script.Binding;

namespace Tandem.Modules.Core;

/// <summary>The flags of a message and of its AVPs.</summary>
[Module(ModuleAttribute.Core)]
internal static class FlagFunctions
{
    /// <summary>Sets a flag of the message, given by its number from 0 to 31 or by its name.</summary>
    [Function("setflag")]
    public static void Set(Run run, MessageFlag flag) => run.Flags |= flag.Mask;

    /// <summary>Clears a flag of the message.</summary>
    [Function("resetflag")]
    public static void Reset(Run run, MessageFlag flag) => run.Flags &= ~flag.Mask;

    /// <summary>True if a flag of the message is set.</summary>
    [Function("isflagset")]
    public static bool IsSet(Run run, MessageFlag flag) => (run.Flags & flag.Mask) != 0;

    /// <summary>
    /// Sets a flag that <c>avpflags</c> declared on an AVP. Of several values, <c>$name[1]</c> picks the oldest and
    /// <c>$name[]</c> all; without an index none is picked.
    /// </summary>
    [Function("setavpflag")]
    public static bool SetOnAvp(Run run, [Literal] AttributeReference avp, AvpFlag flag) =>
        Change(ValuesOf(run, avp), flag.Mask, flag.Mask);

    /// <summary>Clears a flag on an AVP, named as for <c>setavpflag</c>. As in Kamailio, it is always false.</summary>
    [Function("resetavpflag")]
    public static bool ResetOnAvp(Run run, [Literal] AttributeReference avp, AvpFlag flag)
    {
        Change(ValuesOf(run, avp), flag.Mask, 0);
        return false;
    }

    /// <summary>True if a flag is set on an AVP, or with <c>$name[]</c> on any of its values.</summary>
    [Function("isavpflagset")]
    public static bool IsSetOnAvp(Run run, [Literal] AttributeReference avp, AvpFlag flag)
    {
        foreach (AvpEntry entry in ValuesOf(run, avp))
        {
            if ((entry.Flags & flag.Mask) != 0)
            {
                return true;
            }
        }

        return false;
    }

    private static AvpStack ValuesOf(Run run, AttributeReference avp) =>
        avp.Select(run) is var values && (avp.IsAll || values.At(1) is null) ? values : default;

    private static bool Change(AvpStack values, uint mask, uint bits)
    {
        foreach (AvpEntry entry in values)
        {
            entry.Flags = (entry.Flags & ~mask) | bits;
        }

        return !values.IsEmpty;
    }
}

/// <summary>One of 32 flags, by its number or by the name that <c>flags</c> gave it.</summary>
internal readonly record struct MessageFlag(uint Mask) : IArgument<MessageFlag>
{
    public static Parsed<MessageFlag> Parse(Text text, Scope scope)
    {
        if (Value.TryParseNumber(text.Trim().Span, out long number))
        {
            return number is >= 0 and < FlagNames.Count
                ? new MessageFlag(1u << (int)number)
                : new Refusal($"a flag must be from 0 to {FlagNames.Count - 1}, not {number}");
        }

        return scope.Flags.TryFind(text.ToString(), out int bit)
            ? new MessageFlag(1u << bit)
            : new Refusal($"there is no flag `{text}`", $"give it a number with #!define, or add `flags {text};`");
    }
}

/// <summary>A flag that <c>avpflags</c> declared.</summary>
internal readonly record struct AvpFlag(uint Mask) : IArgument<AvpFlag>
{
    public static Parsed<AvpFlag> Parse(Text text, Scope scope) => scope.AvpFlags.TryFind(text.ToString(), out int bit)
        ? new AvpFlag(1u << bit)
        : new Refusal($"there is no AVP flag `{text}`", $"add `avpflags {text};`");
}
