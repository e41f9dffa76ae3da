using Tandem.Modules.TextOps;
using Tandem.Script.Binding;

namespace Tandem.Modules.Avp;

/// <summary>Makes headers of attributes: one for each value, the newest first.</summary>
[Module("avp")]
internal static class AttributeHeaders
{
    /// <summary>Adds an attribute above all headers, as a header of the same name.</summary>
    [Function("insert_attr_hf")]
    public static bool Insert(Run run, [Literal] NamesakeHeader name) => Insert(run, name.Header, name.Attribute);

    /// <summary>Adds a header for each value of an attribute, above all others.</summary>
    [Function("insert_attr_hf")]
    public static bool Insert(Run run, NewHeader header, [Literal] AttributeReference attribute) =>
        Lines(run, header, attribute) is { IsEmpty: false } lines && HeaderFunctions.Insert(run, lines);

    /// <summary>Adds an attribute below all headers, as a header of the same name.</summary>
    [Function("append_attr_hf")]
    [Function("attr2hdr")]
    public static bool Append(Run run, [Literal] NamesakeHeader name) => Append(run, name.Header, name.Attribute);

    /// <summary>Adds a header for each value of an attribute, below all others.</summary>
    [Function("append_attr_hf")]
    [Function("attr2hdr")]
    public static bool Append(Run run, NewHeader header, [Literal] AttributeReference attribute) =>
        Lines(run, header, attribute) is { IsEmpty: false } lines && HeaderFunctions.Append(run, lines);

    /// <summary>Removes the headers of a name, and appends the attribute of that name.</summary>
    [Function("replace_attr_hf")]
    public static bool Replace(Run run, [Literal] NamesakeHeader name) => Replace(run, name.Header, name.Attribute);

    /// <summary>
    /// Removes the headers of a name, and appends one for each value of an attribute. If it has none, they are removed
    /// all the same, and the result is false.
    /// </summary>
    [Function("replace_attr_hf")]
    public static bool Replace(Run run, NewHeader header, [Literal] AttributeReference attribute)
    {
        Text lines = Lines(run, header, attribute);
        if (!HeaderGuard.Admits(run, lines))
        {
            return false;
        }

        RemovalFunctions.Remove(run, header.Existing);
        return !lines.IsEmpty && HeaderFunctions.Append(run, lines);
    }

    /// <summary>Adds an attribute to the server's own replies to this request, as a header of the same name.</summary>
    [Function("attr_to_reply")]
    public static bool AppendToReply(Run run, [Literal] NamesakeHeader name) =>
        AppendToReply(run, name.Header, name.Attribute);

    /// <summary>Adds a header for each value of an attribute to the server's own replies to this request.</summary>
    [Function("attr_to_reply")]
    public static bool AppendToReply(Run run, NewHeader header, [Literal] AttributeReference attribute) =>
        Lines(run, header, attribute) is { IsEmpty: false } lines && HeaderFunctions.AppendToReply(run, lines);

    private static Text Lines(Run run, NewHeader header, AttributeReference attribute)
    {
        TextBuilder lines = run.Arena.NewText();
        foreach (AvpEntry entry in attribute.Select(run))
        {
            header.AppendLine(lines, entry.Value);
        }

        return lines.Finish();
    }
}

/// <summary>The name of a header that is to be written, and so must be a token.</summary>
internal readonly record struct NewHeader(HeaderArgument Existing) : IArgument<NewHeader>
{
    public static Parsed<NewHeader> Parse(Text text, Scope scope)
    {
        if (!HeaderArgument.Parse(text, scope).TryGet(out HeaderArgument header, out Refusal? refusal))
        {
            return refusal;
        }

        return AsciiText.IsToken(header.Name.Span)
            ? new NewHeader(header)
            : new Refusal($"`{text}` cannot be the name of a header");
    }

    public TextBuilder AppendLine(TextBuilder lines, Value value) =>
        lines.Append(Existing.Name).Append(": "u8).AppendValue(value).Append("\r\n"u8);
}

/// <summary>An attribute, and the header that has its name without any track or class.</summary>
internal readonly record struct NamesakeHeader(NewHeader Header, AttributeReference Attribute)
    : INamingArgument<NamesakeHeader>
{
    public static Parsed<NamesakeHeader> Parse(Text text, Scope scope) =>
        AttributeReference.Parse(text, scope).TryGet(out AttributeReference attribute, out Refusal? refusal)
        && NewHeader.Parse(Text.From(attribute.Name.Name), scope).TryGet(out NewHeader header, out refusal)
            ? new NamesakeHeader(header, attribute)
            : refusal;
}
