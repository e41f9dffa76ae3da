namespace Tandem.Modules.Pv;

/// <summary>The parts of a value such as <c>"Name" &lt;uri&gt;;tag=1</c>. A part that is missing is empty.</summary>
[Module("pv")]
internal static class AddressTransformations
{
    /// <summary>The display name, with any quotes.</summary>
    [Transformation("nameaddr.name")]
    public static Value Name(Text text) => Bracketed(text, static parts => parts.Display, bare: default);

    /// <summary>The URI between the brackets, or without them all of the text.</summary>
    [Transformation("nameaddr.uri")]
    public static Value BracketedUri(Text text) => Bracketed(text, static parts => parts.Uri, bare: text);

    /// <summary>The length up to the closing bracket.</summary>
    [Transformation("nameaddr.len")]
    [SafeInSql]
    public static Value Length(Text text) =>
        Bracketed(text, static parts => new Extent(0, parts.Address.End), bare: text) is { IsText: true } address
            ? address.Text.Length
            : Value.Failed;

    /// <summary>The display name, with any quotes.</summary>
    [Transformation("tobody.display")]
    public static Value Display(Run run, Text text) => Part(run, text, static parts => parts.Display);

    /// <summary>The URI.</summary>
    [Transformation("tobody.uri")]
    public static Value Uri(Run run, Text text) => Part(run, text, static parts => parts.Uri);

    /// <summary>The tag.</summary>
    [Transformation("tobody.tag")]
    public static Value Tag(Run run, Text text) => Part(run, text, static parts => parts.Tag);

    /// <summary>The parameters after the URI.</summary>
    [Transformation("tobody.params")]
    public static Value Parameters(Run run, Text text) => Part(run, text, static parts => parts.Parameters);

    /// <summary>The user of the URI.</summary>
    [Transformation("tobody.user")]
    public static Value User(Run run, Text text) => UriTransformations.User(run, Uri(run, text).Text);

    /// <summary>The host of the URI.</summary>
    [Transformation("tobody.host")]
    public static Value Host(Run run, Text text) => UriTransformations.Host(run, Uri(run, text).Text);

    /// <summary>Reads up to the first closing bracket, whatever follows it.</summary>
    private static Value Bracketed(Text text, Func<NameAddress, Extent> pick, Text bare)
    {
        ReadOnlySpan<byte> bytes = text.Span;
        int open = 0;
        while (open >= 0 && open < bytes.Length && bytes[open] != '<')
        {
            open = bytes[open] == '"' ? QuotedString.Skip(bytes, open) : open + 1;
        }

        if (open < 0 || open == bytes.Length)
        {
            return text.IsEmpty ? Value.Failed : bare;
        }

        int length = Math.Min(AsciiText.SkipTo(bytes, open, (byte)'>') + 1, bytes.Length);
        return NameAddress.TryParse(bytes[..length], out NameAddress parts) ? text.Part(pick(parts)) : Value.Failed;
    }

    private static Value Part(Run run, Text text, Func<NameAddress, Extent> pick)
    {
        var values = new ValueList(text.Span);
        if (!values.MoveNext())
        {
            return Value.Failed;
        }

        if (!NameAddress.TryParse(text.Span, values.Current, out NameAddress parts))
        {
            run.Error($"`{text}` is not a valid address");
            return Value.Failed;
        }

        return text.Part(pick(parts));
    }
}
