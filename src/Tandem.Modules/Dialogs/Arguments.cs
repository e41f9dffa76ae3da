using Tandem.Script.Binding;

namespace Tandem.Modules.Dialogs;

[Flags]
internal enum Sides
{
    Caller = 1,
    Callee = 2,
    Both = Caller | Callee,
}

internal static class SideExtensions
{
    public static Side Other(this Side side) => side == Side.Caller ? Side.Callee : Side.Caller;

    public static Side[] Each(this Sides sides) => sides switch
    {
        Sides.Caller => [Side.Caller],
        Sides.Callee => [Side.Callee],
        _ => [Side.Caller, Side.Callee],
    };
}

/// <summary><c>caller</c>, <c>callee</c> or <c>all</c>. As in Kamailio, any other word is <c>all</c>.</summary>
internal readonly record struct SideName(Sides Sides) : IArgument<SideName>
{
    public static Parsed<SideName> Parse(Text text, Scope scope) => new SideName(text.Trim().Span switch
    {
        var name when AsciiText.EqualsIgnoreCase(name, "caller"u8) => Sides.Caller,
        var name when AsciiText.EqualsIgnoreCase(name, "callee"u8) => Sides.Callee,
        _ => Sides.Both,
    });
}

internal readonly record struct StateName(DialogState State) : IArgument<StateName>
{
    public static Parsed<StateName> Parse(Text text, Scope scope) => text.Trim().ToString().ToLowerInvariant() switch
    {
        "unconfirmed" => new StateName(DialogState.Unconfirmed),
        "early" => new StateName(DialogState.Early),
        "answered" => new StateName(DialogState.Answered),
        "confirmed" => new StateName(DialogState.Confirmed),
        "deleted" => new StateName(DialogState.Deleted),
        _ => new Refusal($"`{text}` is not a state", "write unconfirmed, early, answered, confirmed or deleted"),
    };
}

internal readonly record struct ProfileName(Profile Profile) : IArgument<ProfileName>
{
    public static Parsed<ProfileName> Parse(Text text, Scope scope) =>
        scope.Modules.Require<DialogSettings>().FindProfile(text.Trim()) is { } profile
            ? new ProfileName(profile)
            : new Refusal($"there is no profile `{text}`", "name it in profiles_with_value or profiles_no_value");
}
