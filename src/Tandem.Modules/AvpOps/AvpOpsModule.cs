using Tandem.Modules.Pv;
using Tandem.Script.Variables;

namespace Tandem.Modules.AvpOps;

/// <summary>Writes, copies, tests and deletes AVPs.</summary>
[Module("avpops", About = "Tests, changes and stores AVPs, named as `$avp(name)` or, as in 2005, as `i:1` or `s:name`.")]
internal sealed class AvpOpsModule(AvpAliases aliases)
{
    /// <summary>
    /// Other names for AVPs, as <c>alias=s:name;alias=i:number</c>. An argument writes one as <c>$alias</c>.
    /// </summary>
    [Parameter("avp_aliases")]
    public void AddAliases(Text list) => aliases.Add(list);

    /// <summary>
    /// Puts a value on top of an AVP: <c>i:number</c>, text, a variable, <c>$src_ip</c>, <c>$dst_ip</c>,
    /// <c>$hdr[name]</c>, or <c>$ruri</c>, <c>$from</c> or <c>$to</c> with any <c>/username</c> or <c>/domain</c>.
    /// </summary>
    [Function("avp_write")]
    public static bool Write(Run run, [Literal] WrittenValue value, [Literal] AvpDestination name) =>
        value.Read(run) is { IsNull: false } found && name.Variable.Set(run, found);

    /// <summary>Puts a format's text on top of an AVP, or assigns it to another variable.</summary>
    [Function("avp_printf")]
    public static bool Print(Run run, [Literal, Assigned] AvpDestination destination, [Stored] Format format) =>
        destination.Variable.Set(run, format.Evaluate(run));

    /// <summary>
    /// Copies the newest value of an AVP to another. Flags follow a slash: <c>g</c> copies all values, which reverses
    /// them, <c>d</c> deletes the originals, <c>n</c> makes numbers, and <c>s</c> makes texts.
    /// </summary>
    [Function("avp_copy")]
    public static bool Copy(Run run, [Literal] AvpArgument source, [Literal] CopyDestination destination)
    {
        Letters flags = destination.Flags;
        bool isCopied = false;
        foreach (AvpEntry entry in source.Avp.Select(run, flags.HasFlag(Letters.All)))
        {
            Value value = Convert(run, entry.Value, flags);
            if (value.IsNull || !destination.Avp.Set(run, value))
            {
                return false;
            }

            if (flags.HasFlag(Letters.Delete))
            {
                run.Avps.Remove(entry);
            }

            isCopied = true;
        }

        return isCopied;
    }

    /// <summary>
    /// Deletes the newest value of an AVP, or with <c>/g</c> all of them. In the place of a name, <c>i</c> means all
    /// AVPs that have numbers, <c>s</c> all that have names, and <c>a</c> both. True if any value was deleted.
    /// </summary>
    [Function("avp_delete")]
    public static bool Delete(Run run, [Literal] Deletion name) => name.Apply(run);

    /// <summary>
    /// True if an AVP has a value. Flags follow a slash: the newest value must be text for <c>s</c>, a number for
    /// <c>n</c>, and empty or 0 for <c>e</c>.
    /// </summary>
    [Function("is_avp_set")]
    public static bool IsSet(Run run, [Literal] TypedAvp name) =>
        name.Avp.Select(run, isAll: false).Newest is { Value: var value }
        && (value.IsText || !name.Flags.HasFlag(Letters.Text))
        && (value.IsNumber || !name.Flags.HasFlag(Letters.Number))
        && ((value.IsText ? value.Text.IsEmpty : value.Number == 0) || !name.Flags.HasFlag(Letters.Empty));

    /// <summary>Logs all AVPs at <c>L_INFO</c>.</summary>
    [Function("avp_print")]
    public static void PrintAll(Run run)
    {
        foreach (AvpEntry entry in run.Logs(LogLevel.Info, "avpops") ? run.Avps.All() : [])
        {
            run.Log(LogLevel.Info, "avpops", $"{entry}");
        }
    }

    /// <summary>Null, with the reason logged, if a text spells no number.</summary>
    private static Value Convert(Run run, Value value, Letters flags)
    {
        if (value.IsNumber)
        {
            return flags.HasFlag(Letters.Text) ? value.ToText(run.Arena) : value;
        }

        if (!flags.HasFlag(Letters.Number))
        {
            return value;
        }

        // As in Kamailio, no digits at all make 0, and a sign is refused.
        long number = 0;
        ReadOnlySpan<byte> digits = value.Text.Span;
        if (digits.IsEmpty || (char.IsAsciiDigit((char)digits[0]) && Value.TryParseDecimal(digits, out number)))
        {
            return number;
        }

        run.Error($"`{value}` is not a number");
        return Value.Null;
    }
}
