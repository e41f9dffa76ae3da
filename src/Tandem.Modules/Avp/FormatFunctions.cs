using Tandem.Modules.Xprint;
using Tandem.Script.Binding;
using Tandem.Script.Variables;

namespace Tandem.Modules.Avp;

/// <summary>The functions that take a format of <c>xprint</c>.</summary>
[Module("avp")]
internal sealed class FormatFunctions
{
    /// <summary>The result of a format must be shorter than so many bytes; a longer one is an error.</summary>
    [Parameter("xlbuf_size", Min = 0)]
    public int MaxLength { get; set; } = 256;

    /// <summary>
    /// Puts the result of a <c>%</c> format on top of an attribute. False if the result is empty or just null.
    /// </summary>
    [Function("xlset_attr")]
    public bool Set(Run run, [Literal] AttributeReference attribute, [Literal] XprintFormat format)
    {
        if (Print(run, format) is not { } text)
        {
            return false;
        }

        run.Avps.Push(attribute.Name, text);
        return true;
    }

    /// <summary>True if any value of an attribute is exactly the result of a <c>%</c> format.</summary>
    [Function("attr_equals_xl")]
    public bool HasValue(Run run, [Literal] AttributeReference attribute, [Literal] XprintFormat format) =>
        Print(run, format) is { } text && AttributeFunctions.Holds(attribute.Select(run), text);

    /// <summary>
    /// Takes the newest value of an attribute as a <c>%</c> format, and replaces it with the result. A <c>%</c> that
    /// came from a message stays as it is.
    /// </summary>
    [Function("xlfix_attr")]
    public bool Expand(Run run, [Literal] AttributeReference attribute)
    {
        if (attribute.Select(run).Newest is not { Value.IsText: true } entry)
        {
            return false;
        }

        if (!XprintFormat.Parse(entry.Value.Text, run.Scope).TryGet(out XprintFormat format, out Refusal? refusal))
        {
            run.Error(refusal.Message);
            return false;
        }

        if (Print(run, format) is not { } text)
        {
            return false;
        }

        run.Avps.Replace(entry, text);
        return true;
    }

    /// <summary>Makes the result of a <c>%</c> format the next hop, as <c>attr_destination</c> does.</summary>
    [Function("xlset_destination")]
    public bool SetDestination(Run run, [Literal] XprintFormat format) =>
        Print(run, format) is { } address && TargetFunctions.SetNextHop(run, address);

    /// <summary>Null if the result is empty, one missing value, or too long.</summary>
    private Text? Print(Run run, XprintFormat format)
    {
        Text text = format.Format.EvaluateText(run);
        if (text.Length >= MaxLength)
        {
            run.Error($"a result of {text.Length} bytes does not fit avp's xlbuf_size ({MaxLength})");
            return null;
        }

        return text.IsEmpty || text.Span.SequenceEqual("<null>"u8) ? null : text;
    }
}

/// <summary>A <c>%</c> format.</summary>
internal readonly record struct XprintFormat(Format Format) : IArgument<XprintFormat>
{
    public static Parsed<XprintFormat> Parse(Text text, Scope scope)
    {
        if (scope.Settings.ParsePercentFormat is null)
        {
            return new Refusal("a % format needs the module xprint", "add `loadmodule \"xprint.so\"`");
        }

        Parsed<Format> parsed = new PercentParser(scope, Dialect.Attribute).Parse(text);
        return parsed.TryGet(out Format? format, out Refusal? refusal) ? new XprintFormat(format) : refusal;
    }
}
