using Tandem.Modules.TextOps;

namespace Tandem.Modules.Avp;

/// <summary>Makes, tests, changes and deletes attributes.</summary>
[Module("avp", About = "SER's functions for attributes (AVPs), which move values between them and a message.")]
internal static class AttributeFunctions
{
    /// <summary>
    /// Puts a text on top of an attribute, such as <c>name</c> or <c>tu.name</c>. In either argument,
    /// <c>$other</c>, a variable or <c>@select</c> stands for what it holds.
    /// </summary>
    [Function("set_sattr")]
    public static bool SetText(Run run, [Literal] HeldName attribute, [Literal] HeldValue value) =>
        value.Read(run) is { IsNull: false } given && Push(run, attribute, given.ToText(run.Arena));

    /// <summary>Puts a number on top of an attribute. See <c>set_sattr</c> for the arguments.</summary>
    [Function("set_iattr")]
    public static bool SetNumber(Run run, [Literal] HeldName attribute, [Literal] HeldNumber value)
    {
        Value given = value.Source.Read(run);
        if (!given.TryGetNumber(out long number))
        {
            run.Error($"`{given}` is not a number");
            return false;
        }

        return Push(run, attribute, number);
    }

    /// <summary>Puts the flags of the message, as one number, on top of an attribute.</summary>
    [Function("flags2attr")]
    public static void StoreFlags(Run run, [Literal] AttributeReference attribute) =>
        run.Avps.Push(attribute.Name, run.Flags);

    /// <summary>True if an attribute has a value. It is named as for <c>set_sattr</c>.</summary>
    [Function("attr_exists")]
    public static bool Exists(Run run, [Literal] HeldName attribute) =>
        attribute.Read(run) is { } name && !run.Avps.Find(name).IsEmpty;

    /// <summary>True if any value of an attribute is this text. See <c>set_sattr</c> for the arguments.</summary>
    [Function("attr_equals")]
    public static bool HasValue(Run run, [Literal] HeldName attribute, [Literal] HeldValue value) =>
        attribute.Read(run) is { } name
        && value.Read(run) is { IsNull: false } wanted
        && Holds(run.Avps.Find(name), wanted.ToText(run.Arena));

    /// <summary>Rewrites the newest value by <c>/pattern/replacement/flags</c>. True if its text matches.</summary>
    [Function("subst_attr")]
    public static bool Substitute(Run run, [Literal] AttributeReference attribute, [Literal] SedExpression expression)
    {
        if (attribute.Select(run).Newest is not { Value.IsText: true } entry
            || !expression.TryApply(run, entry.Value.Text, out Text result))
        {
            return false;
        }

        run.Avps.Replace(entry, result);
        return true;
    }

    /// <summary>Deletes all values of an attribute, in the first class that has any.</summary>
    [Function("del_attr")]
    public static void Delete(Run run, [Literal] AttributeReference attribute)
    {
        if (attribute.Position is null)
        {
            run.Avps.RemoveAll(attribute.Name);
        }
        else if (attribute.Select(run).Newest is { } entry)
        {
            run.Avps.Remove(entry);
        }
    }

    internal static bool Holds(AvpStack values, Text wanted)
    {
        bool isNumber = Value.TryParseDecimal(wanted.Span, out long number);
        foreach (AvpEntry entry in values)
        {
            if (entry.Value.IsNumber ? isNumber && entry.Value.Number == number : entry.Value.Text == wanted)
            {
                return true;
            }
        }

        return false;
    }

    private static bool Push(Run run, HeldName attribute, Value value)
    {
        if (attribute.Read(run) is not { } name)
        {
            run.Error("what is to name the attribute has no value");
            return false;
        }

        run.Avps.Push(name, value);
        return true;
    }
}
