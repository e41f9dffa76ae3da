using Tandem.Modules.TextOps;

namespace Tandem.Modules.Avp;

/// <summary>Makes headers of attributes, one for each value.</summary>
[Module("avp")]
internal static class AttributeHeaders
{
    /// <summary>
    /// Adds an attribute above all headers, as a header of the same name. It is named as for <c>set_sattr</c>.
    /// </summary>
    [Function("insert_attr_hf")]
    public static bool Insert(Run run, [Literal] HeldName name) => Insert(run, Namesake(run, name));

    /// <summary>Adds a header for each value of an attribute, oldest first, above all others.</summary>
    [Function("insert_attr_hf")]
    public static bool Insert(Run run, [Literal] HeldHeader header, [Literal] AttributeReference attribute) =>
        Insert(run, Named(run, header, attribute));

    /// <summary>
    /// Adds an attribute below all headers, as a header of the same name. It is named as for <c>set_sattr</c>.
    /// </summary>
    [Function("append_attr_hf")]
    public static bool Append(Run run, [Literal] HeldName name) => Append(run, Namesake(run, name));

    /// <summary>Adds an attribute below all headers, as a header of the same name.</summary>
    [Function("attr2hdr")]
    public static bool Append(Run run, [Literal] AttributeReference attribute) =>
        Append(run, Namesake(run, attribute));

    /// <summary>Adds a header for each value of an attribute, newest first, below all others.</summary>
    [Function("append_attr_hf")]
    [Function("attr2hdr")]
    public static bool Append(Run run, [Literal] HeldHeader header, [Literal] AttributeReference attribute) =>
        Append(run, Named(run, header, attribute));

    /// <summary>Removes the headers of a name, and appends the attribute of that name.</summary>
    [Function("replace_attr_hf")]
    public static bool Replace(Run run, [Literal] HeldName name) => Replace(run, Namesake(run, name));

    /// <summary>
    /// Removes the headers of a name, and appends one for each value of an attribute. If it has none, they are removed
    /// all the same, and the result is false.
    /// </summary>
    [Function("replace_attr_hf")]
    public static bool Replace(Run run, [Literal] HeldHeader header, [Literal] AttributeReference attribute) =>
        Replace(run, Named(run, header, attribute));

    /// <summary>Adds an attribute to the server's own replies to this request, as a header of the same name.</summary>
    [Function("attr_to_reply")]
    public static bool AppendToReply(Run run, [Literal] HeldName name) => AppendToReply(run, Namesake(run, name));

    /// <summary>
    /// Adds a header for each value of an attribute, oldest first, to the server's own replies to this request.
    /// </summary>
    [Function("attr_to_reply")]
    public static bool AppendToReply(Run run, [Literal] HeldHeader header, [Literal] AttributeReference attribute) =>
        AppendToReply(run, Named(run, header, attribute));

    private static Headers? Named(Run run, HeldHeader header, AttributeReference attribute) =>
        header.Read(run) is { } name ? new Headers(name, attribute.Select(run)) : null;

    private static Headers? Namesake(Run run, HeldName name) =>
        name.Read(run) is { } attribute ? Namesake(run, new AttributeReference(attribute)) : null;

    private static Headers? Namesake(Run run, AttributeReference attribute) =>
        NewHeader.Read(run, run.Arena.Copy($"{attribute.Name.Name}")) is { } name
            ? new Headers(name, attribute.Select(run))
            : null;

    private static bool Insert(Run run, Headers? headers) =>
        headers?.OldestFirst(run) is { IsEmpty: false } lines && HeaderFunctions.Insert(run, lines);

    private static bool Append(Run run, Headers? headers) =>
        headers?.NewestFirst(run) is { IsEmpty: false } lines && HeaderFunctions.Append(run, lines);

    private static bool AppendToReply(Run run, Headers? headers) =>
        headers?.OldestFirst(run) is { IsEmpty: false } lines && HeaderFunctions.AppendToReply(run, lines);

    private static bool Replace(Run run, Headers? headers)
    {
        if (headers?.NewestFirst(run) is not { } lines || !HeaderGuard.Admits(run, lines))
        {
            return false;
        }

        RemovalFunctions.Remove(run, headers.Value.Name.Existing);
        return !lines.IsEmpty && HeaderFunctions.Append(run, lines);
    }

    /// <summary>The lines to add. Each function orders them as Kamailio's does.</summary>
    private readonly record struct Headers(NewHeader Name, AvpStack Values)
    {
        public Text NewestFirst(Run run)
        {
            TextBuilder lines = run.Arena.NewText();
            foreach (AvpEntry entry in Values)
            {
                Name.AppendLine(lines, entry.Value);
            }

            return lines.Finish();
        }

        public Text OldestFirst(Run run)
        {
            TextBuilder lines = run.Arena.NewText();
            foreach (AvpEntry entry in Values.OldestFirst())
            {
                Name.AppendLine(lines, entry.Value);
            }

            return lines.Finish();
        }
    }
}
