namespace Tandem.Modules.AvpOps;

/// <summary>Stands for all AVPs that have numbers (<c>i</c>), names (<c>s</c>) or either (<c>a</c>).</summary>
internal readonly record struct AvpKind(char Type, byte ScriptFlags)
{
    /// <summary>Reads nothing, <c>*</c>, or a type with any script flags and colon. Null for anything else.</summary>
    public static AvpKind? Parse(Text text)
    {
        string kind = text.Trim().ToString();
        kind = kind is "" or "*" ? "a" : kind.TrimEnd(':').ToLowerInvariant();
        return kind is [('a' or 'i' or 's') and var type, .. var digits] && AvpName.ParseScriptFlags(digits) is { } flags
            ? new AvpKind(type, flags)
            : null;
    }

    public bool HasType(bool isNumeric) => Type == 'a' || isNumeric == (Type == 'i');

    /// <summary>As in Kamailio, the other tracks and classes are left out.</summary>
    public bool Covers(AvpName name) =>
        name is { Track: AvpTrack.From, Class: AvpClass.Uri }
        && HasType(name.IsNumeric)
        && (ScriptFlags == 0 || (name.ScriptFlags & ScriptFlags) != 0);
}
