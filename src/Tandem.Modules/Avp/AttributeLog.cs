using Tandem.Script.Binding;

namespace Tandem.Modules.Avp;

/// <summary>Shows attributes in the log, at the level <c>L_INFO</c>.</summary>
[Module("avp")]
internal static class AttributeLog
{
    /// <summary>Logs the newest value of an attribute at <c>L_INFO</c>. False if there is none.</summary>
    [Function("print_attr")]
    public static bool Print(Run run, [Literal] AttributeReference attribute)
    {
        if (attribute.Select(run).Newest is not { } entry)
        {
            run.Log(LogLevel.Info, "avp", $"{attribute.Name} has no value");
            return false;
        }

        run.Log(LogLevel.Info, "avp", $"{entry}");
        return true;
    }

    /// <summary>Logs all attributes at <c>L_INFO</c>, or those of one class, such as <c>$fu</c> or <c>$g</c>.</summary>
    [Function("dump_attrs")]
    public static void Dump(Run run, [Literal] AttributeGroup? group = null)
    {
        foreach (AvpEntry entry in run.Logs(LogLevel.Info, "avp") ? run.Avps.All() : [])
        {
            if (group?.Holds(entry.Name) ?? true)
            {
                run.Log(LogLevel.Info, "avp", $"{entry}");
            }
        }
    }
}

/// <summary>A track, or one of its classes.</summary>
internal sealed record AttributeGroup(AvpTrack Track, AvpClass Class) : INamingArgument<AttributeGroup>
{
    public static Parsed<AttributeGroup> Parse(Text text, Scope scope) =>
        AvpName.WithPrefix($"{text.Trim()}.".TrimStart('$')) is { Name: "" } prefix
            ? new AttributeGroup(prefix.Track, prefix.Class)
            : new Refusal($"`{text}` is not a class of attributes", "use $fr, $fu, $fd, $tr, $tu, $td or $g");

    public bool Holds(AvpName name) => name.Track == Track && (name.Class == Class || Class == AvpClass.Any);
}
