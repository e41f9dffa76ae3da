using Tandem.Modules.Pv;
using Tandem.Script.Binding;

namespace Tandem.Modules.Avp;

/// <summary>Makes attributes of the <c>name=value</c> pairs in a header.</summary>
[Module("avp")]
internal static class HeaderPairs
{
    /// <summary>
    /// Reads <c>a=1,b=x</c> in the first header of a name into attributes, whose names start with the prefix. Digits
    /// become a number. <c>/i</c> after the header's name keeps only numbers, and <c>/s</c> only texts.
    /// </summary>
    [Function("hdr_body2attrs")]
    public static void ReadPairs(Run run, [Literal] PairsHeader header, [Literal] string prefix)
    {
        Text body = header.BodyIn(run);
        foreach (Parameter pair in new ParameterList(body.Span, (byte)','))
        {
            if (!pair.Name.IsEmpty)
            {
                header.Store(run, $"{prefix}{body.Part(pair.Name)}", body.Part(pair.Value), pair.IsQuoted);
            }
        }
    }

    /// <summary>
    /// As <c>hdr_body2attrs</c>, for <c>a=1,2;b=x</c>. The values of a list go to <c>a#1</c>, <c>a#2</c> and so on.
    /// </summary>
    [Function("hdr_body2attrs2")]
    public static void ReadLists(Run run, [Literal] PairsHeader header, [Literal] string prefix)
    {
        Text body = header.BodyIn(run);
        foreach (Parameter pair in new ParameterList(body.Span))
        {
            Text name = body.Part(pair.Name);
            Text values = body.Part(pair.Value);
            if (name.IsEmpty)
            {
                continue;
            }

            if (pair.IsQuoted || !values.Span.Contains((byte)','))
            {
                header.Store(run, $"{prefix}{name}", values, pair.IsQuoted);
                continue;
            }

            int number = 0;
            foreach (Extent item in new ValueList(values.Span))
            {
                Text value = values.Part(item);
                bool isQuoted = value.Span is [(byte)'"', .., (byte)'"'];
                header.Store(run, $"{prefix}{name}#{++number}", isQuoted ? value[1..^1] : value, isQuoted);
            }
        }
    }
}

/// <summary>A header's name, and after a slash the types of value to take from it.</summary>
internal sealed record PairsHeader(HeaderMatcher Name, bool TakesNumbers, bool TakesTexts) : IArgument<PairsHeader>
{
    public static Parsed<PairsHeader> Parse(Text text, Scope scope)
    {
        string[] fields = text.ToString().Split('/', 2, StringSplitOptions.TrimEntries);
        string types = fields is [_, not ""] ? fields[1].ToLowerInvariant() : "is";
        if (fields[0] is "" || types.AsSpan().ContainsAnyExcept('i', 's'))
        {
            return new Refusal($"`{text}` does not name a header", "write `Name`, `Name/i` or `Name/s`");
        }

        return new PairsHeader(new HeaderMatcher(fields[0]), types.Contains('i'), types.Contains('s'));
    }

    /// <summary>Empty if the message lacks the header.</summary>
    public Text BodyIn(Run run) =>
        Name.IndexIn(run.Message) is >= 0 and var index ? run.TextOf(run.Message.Headers[index].Value) : Text.Empty;

    /// <summary>Passes over an empty value, and one of a type that is not wanted.</summary>
    public void Store(Run run, string name, Text text, bool isQuoted)
    {
        Value value = !isQuoted && Value.TryParseDecimal(text.Span, out long number) ? number : text;
        if (value.IsNumber ? TakesNumbers : TakesTexts && !text.IsEmpty)
        {
            run.Avps.Push(new AvpName(name), value);
        }
    }
}
