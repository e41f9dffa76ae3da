using Tandem.Patterns;
using Tandem.Script.Variables;

namespace Tandem.Modules.TextOps;

/// <summary>Applies <c>/pattern/replacement/flags</c> to a part of the message, or to any text.</summary>
[Module("textops")]
internal static class SubstFunctions
{
    /// <summary>
    /// Applies <c>/pattern/replacement/flags</c> below the first line; true if it matches. The replacement may hold
    /// variables, <c>\0</c> to <c>\9</c>, and <c>\u</c> for the Request-URI. The flag <c>i</c> ignores case,
    /// <c>g</c> replaces every match, and <c>s</c> lets a match span lines.
    /// </summary>
    [Function("subst")]
    public static bool Substitute(Run run, [Literal] SedExpression expression) =>
        expression.Edit(run, Regions.HeadersAndBody(run));

    /// <summary>As <c>subst</c>, in the body.</summary>
    [Function("subst_body")]
    [Edits(MessagePartAttribute.Body + "/text")]
    public static bool SubstituteInBody(Run run, [Literal] SedExpression expression) =>
        !run.Message.Body.IsEmpty && expression.Edit(run, run.Message.Body);

    /// <summary>
    /// As <c>subst</c>, in the value of the headers of that name. The flag <c>a</c> takes all of them, <c>f</c> the
    /// first and <c>l</c> the last.
    /// </summary>
    [Function("subst_hf")]
    public static bool SubstituteInHeader(
        Run run, [Edits("*/text")] HeaderArgument name, [Literal] SedExpression expression, Text flags)
    {
        bool isEdited = false;
        foreach (Header header in new ChosenHeaders(run.Message, name, flags))
        {
            Extent value = header.PaddedValue(run.Message.Bytes);
            isEdited |= !value.IsEmpty && expression.Edit(run, value);
        }

        return isEdited;
    }

    /// <summary>As <c>subst</c>, in the Request-URI as it now is.</summary>
    [Function("subst_uri")]
    public static bool SubstituteInUri(Run run, [Literal] SedExpression expression) =>
        expression.TryApply(run, run.Target.Uri, out Text uri) && run.SetUri(uri);

    /// <summary>As <c>subst</c>, in the user of the Request-URI as it now is.</summary>
    [Function("subst_user")]
    public static bool SubstituteInUser(Run run, [Literal] SedExpression expression)
    {
        Text uri = run.Target.Uri;
        Extent user = run.TryParseUri(out SipUri parts) ? run.Settings.Interpret(parts).Subscriber : default;
        if (user.IsEmpty || !expression.TryApply(run, uri[user.Start..user.End], out Text changed))
        {
            return false;
        }

        // A user that is gone takes its "@" along.
        int rest = changed.IsEmpty ? Math.Max(parts.Host.Start, user.End) : user.End;
        return run.SetUri(run.Arena.NewText().Append(uri[..user.Start]).Append(changed).Append(uri[rest..]).Finish());
    }

    /// <summary>
    /// As <c>subst</c>, on any text and with an expression that may come from variables. If it matches, stores the
    /// outcome and is true.
    /// </summary>
    [Function("subst_v")]
    public static bool SubstituteInText(Run run, Text text, LateSedExpression expression, WritableVariable result)
    {
        if (!expression.Parsed.TryGet(out SedExpression? valid, out Refusal? refusal))
        {
            run.Error(refusal.Message);
            return false;
        }

        return valid.TryApply(run, text, out Text changed) && result.Set(run, changed);
    }

    /// <summary>
    /// Applies <c>/pattern/replacement/flags</c>. Without a match the value stays as it is; an empty match fails.
    /// </summary>
    [Transformation("re.subst")]
    public static Value Transform(Run run, Text input, [Literal] SedExpression expression) =>
        expression.Apply(run, input, out Text changed) == Substitution.Failed ? Value.Failed : changed;
}
