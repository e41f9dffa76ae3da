using System.Globalization;
using Tandem.Script.Binding;

namespace Tandem.Proxy;

/// <summary>The party that an AVP is about.</summary>
internal enum AvpTrack : byte
{
    From,
    To,
}

/// <summary>What an AVP belongs to, in the order in which a name without a class is looked up.</summary>
internal enum AvpClass : byte
{
    /// <summary>None was named: a write goes to <see cref="Uri"/>, and a read tries each.</summary>
    Any,
    Uri,
    User,
    Domain,

    /// <summary>The server's: these outlive the message, and have no track.</summary>
    Global,
}

/// <summary>The name of an AVP. Case is ignored, and <c>i:1</c> is not <c>s:1</c>.</summary>
internal readonly record struct AvpName(string Name, bool IsNumeric = false) : IArgument<AvpName>
{
    private static readonly (string Prefix, AvpTrack Track, AvpClass Class)[] Prefixes =
    [
        ("f.", AvpTrack.From, AvpClass.Any),
        ("fr.", AvpTrack.From, AvpClass.Uri),
        ("fu.", AvpTrack.From, AvpClass.User),
        ("fd.", AvpTrack.From, AvpClass.Domain),
        ("t.", AvpTrack.To, AvpClass.Any),
        ("tr.", AvpTrack.To, AvpClass.Uri),
        ("tu.", AvpTrack.To, AvpClass.User),
        ("td.", AvpTrack.To, AvpClass.Domain),
        ("g.", AvpTrack.From, AvpClass.Global),
    ];

    public AvpTrack Track { get; init; }

    public AvpClass Class { get; init; }

    /// <summary>The 3 of <c>i3:1</c>: bits that a write puts on a value, and of which a read wants one.</summary>
    public byte ScriptFlags { get; init; }

    /// <summary>The name as a write takes it.</summary>
    public AvpName ForWriting => Class == AvpClass.Any ? this with { Class = AvpClass.Uri } : this;

    /// <summary>
    /// Reads <c>name</c>, <c>fu.name</c>, <c>s:name</c> or <c>i:1</c>, by itself or inside <c>$avp(…)</c>.
    /// </summary>
    public static Parsed<AvpName> Parse(Text text, Scope scope)
    {
        string name = text.Trim().ToString();
        if (name.StartsWith("$avp(", StringComparison.Ordinal) && name.EndsWith(')'))
        {
            name = name[5..^1].Trim();
        }

        if (name is [] or ['$', ..])
        {
            return new Refusal($"`{text}` does not name an AVP", "write it as `$avp(name)`");
        }

        if (WithPrefix(name) is { Name: not "" } prefixed)
        {
            return prefixed;
        }

        if (name.Split(':', 2) is not [['i' or 'I' or 's' or 'S', .. var digits], var rest]
            || ParseScriptFlags(digits) is not { } flags)
        {
            return scope.Modules.Require<AvpAliases>().Resolve(name);
        }

        if (name[0] is 's' or 'S')
        {
            return new AvpName(rest is "" ? name : rest) { ScriptFlags = flags };
        }

        return uint.TryParse(rest, out uint number)
            ? new AvpName($"{number}", IsNumeric: true) { ScriptFlags = flags }
            : new Refusal($"`{name}` is not an AVP's number");
    }

    /// <summary>Reads a name that starts with a track or a class, as <c>fu.name</c> does. Null for any other.</summary>
    public static AvpName? WithPrefix(string name)
    {
        foreach ((string prefix, AvpTrack track, AvpClass group) in Prefixes)
        {
            if (name.StartsWith(prefix, StringComparison.Ordinal))
            {
                return new AvpName(name[prefix.Length..]) { Track = track, Class = group };
            }
        }

        return null;
    }

    /// <summary>Reads the digits that may follow a name's type; null unless they fit eight bits.</summary>
    public static byte? ParseScriptFlags(string digits)
    {
        if (digits is "")
        {
            return 0;
        }

        return byte.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out byte flags) ? flags : null;
    }

    /// <summary>Whether a value that is stored under that name is one of this name's.</summary>
    public bool Covers(AvpName stored) =>
        IsNumeric == stored.IsNumeric
        && Track == stored.Track
        && (Class == stored.Class || Class == AvpClass.Any)
        && (ScriptFlags == 0 || (ScriptFlags & stored.ScriptFlags) != 0)
        && string.Equals(Name, stored.Name, StringComparison.OrdinalIgnoreCase);

    public override string ToString()
    {
        (AvpTrack, AvpClass) place = (Track, Class);
        string prefix = place is (AvpTrack.From, AvpClass.Any or AvpClass.Uri)
            ? ""
            : Array.Find(Prefixes, known => (known.Track, known.Class) == place).Prefix;
        return IsNumeric ? $"i:{Name}" : prefix + Name;
    }
}
