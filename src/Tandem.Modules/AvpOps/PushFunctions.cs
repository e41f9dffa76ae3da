using Tandem.Modules.Avp;
using Tandem.Modules.Core;
using Tandem.Modules.Pv;
using Tandem.Modules.TextOps;
using Tandem.Script.Binding;
using Tandem.Script.Variables;

namespace Tandem.Modules.AvpOps;

/// <summary>Puts values into the message.</summary>
[Module("avpops")]
internal static class PushFunctions
{
    /// <summary>
    /// Writes a variable to <c>$ru</c>, <c>$ru/username</c>, <c>$ru/domain</c>, <c>$du</c>, a new branch
    /// (<c>$br</c>), or any other <c>$Name</c> as a header of the <c>/request</c> or of the <c>/reply</c>. With
    /// <c>/g</c> it writes every value of an AVP, newest first; each Request-URI but the last becomes a branch.
    /// </summary>
    [Function("avp_pushto")]
    public static bool Push(Run run, [Literal] PushTarget destination, [Literal] PushedValues name)
    {
        bool isPushed = false;
        foreach (Value value in name.Read(run))
        {
            if (value.IsNull && !destination.TakesNull)
            {
                return false;
            }

            if (isPushed && destination.Forks && !PushTarget.AppendBranch(run, run.Target.Uri))
            {
                return false;
            }

            if (!destination.Write(run, value.ToText(run.Arena)))
            {
                return false;
            }

            isPushed = true;
        }

        return isPushed;
    }
}

/// <summary>The second argument of <c>avp_pushto</c>.</summary>
internal sealed record PushedValues(ValueSource Source, bool IsAll) : INamingArgument<PushedValues>
{
    public static Parsed<PushedValues> Parse(Text text, Scope scope) =>
        ValueSource.Parse(Fields.First(text, out Text? rest), scope).TryGet(out ValueSource? source, out Refusal? why)
        && Fields.ParseFlags(rest, "g").TryGet(out Letters flags, out why)
            ? new PushedValues(source, flags.HasFlag(Letters.All))
            : why;

    /// <summary>An AVP may give no value. Anything else gives one, which may be null.</summary>
    public SourceValues Read(Run run) =>
        Source.Operand is AvpVariable ? Source.Values(run, IsAll) : new SourceValues(Source.Operand.Evaluate(run));
}

/// <summary>The first argument of <c>avp_pushto</c>.</summary>
/// <param name="Forks">Whether it changes the Request-URI, which a further value would overwrite.</param>
/// <param name="TakesNull">Whether null is written as empty text, which would break a whole URI or a host.</param>
internal sealed record PushTarget(Func<Run, Text, bool> Write, bool Forks = false, bool TakesNull = false)
    : INamingArgument<PushTarget>
{
    public static Parsed<PushTarget> Parse(Text text, Scope scope)
    {
        Text name = Fields.First(text, out Text? rest).Trim();
        string? part = rest?.Trim().ToString().ToLowerInvariant();
        return (name.ToString(), part) switch
        {
            ("$ru" or "$ruri", null) => new PushTarget(UriFunctions.SetUri, Forks: true),
            ("$ru" or "$ruri", "username") => new PushTarget(UriFunctions.SetUser, Forks: true, TakesNull: true),
            ("$ru" or "$ruri", "domain") => new PushTarget(UriFunctions.SetHost, Forks: true),
            ("$du" or "$duri", null) => new PushTarget(SetNextHop, TakesNull: true),
            ("$br" or "$branch", null) => new PushTarget(AppendBranch, TakesNull: true),
            (['$', ..], "reply") => ToHeader(name[1..], AppendToReply, scope),
            (['$', ..], "request") => ToHeader(name[1..], AppendToMessage, scope),

            // A variable such as $rU is hardly meant as the name of a header.
            (['$', ..], null) when Variable.Parse(name, scope).Refusal is not null =>
                ToHeader(name[1..], AppendToMessage, scope),
            _ => new Refusal(
                $"avp_pushto cannot write to `{text}`",
                "use $ru, $ru/username, $ru/domain, $du, $br, $Header/request or $Header/reply"),
        };
    }

    /// <summary>Without a URI, it copies the Request-URI.</summary>
    public static bool AppendBranch(Run run, Text uri) =>
        BranchVariables.Append(run, uri.IsEmpty ? run.Target.Uri : uri);

    private static bool SetNextHop(Run run, Text uri) => DestinationVariables.SetUri(run, uri);

    private static bool AppendToReply(Run run, Text line) =>
        run.Message.IsRequest ? HeaderFunctions.AppendToReply(run, line) : AppendToMessage(run, line);

    private static bool AppendToMessage(Run run, Text line) => HeaderFunctions.Append(run, line);

    private static Parsed<PushTarget> ToHeader(Text name, Func<Run, Text, bool> add, Scope scope) =>
        NewHeader.Parse(name, scope).TryGet(out NewHeader header, out Refusal? refusal)
            ? new PushTarget((run, value) => add(run, header.AppendLine(run.Arena.NewText(), value).Finish()))
            : refusal;
}
