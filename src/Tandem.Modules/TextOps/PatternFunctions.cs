using Tandem.Patterns;

namespace Tandem.Modules.TextOps;

/// <summary>
/// Searches the message as it was received, and edits what a pattern matches. Each is true if it does.
/// </summary>
[Module("textops")]
internal static class PatternFunctions
{
    /// <summary>Searches the whole message.</summary>
    [Function("search")]
    public static bool Search(Run run, [Literal] LinePattern pattern) => pattern.Pattern.IsMatch(run.Message.Bytes);

    /// <summary>Searches the body.</summary>
    [Function("search_body")]
    public static bool SearchBody(Run run, [Literal] LinePattern pattern) =>
        !run.Message.Body.IsEmpty && pattern.Pattern.IsMatch(run.Message[run.Message.Body]);

    /// <summary>Searches any text.</summary>
    [Function("search_str")]
    public static bool SearchText(Text text, LinePattern pattern) => pattern.Pattern.IsMatch(text.Span);

    /// <summary>Replaces the first match below the first line.</summary>
    [Function("replace")]
    public static bool ReplaceFirst(
        Run run, [Literal] LinePattern pattern, [Literal, PercentFormat] Text replacement) =>
        Replace(run, BelowFirstLine(run), pattern, replacement, isGlobal: false);

    /// <summary>Replaces every match below the first line.</summary>
    [Function("replace_all")]
    public static bool ReplaceAll(Run run, [Literal] LinePattern pattern, [Literal] Text replacement) =>
        Replace(run, BelowFirstLine(run), pattern, replacement, isGlobal: true);

    /// <summary>Replaces the first match in the body.</summary>
    [Function("replace_body")]
    public static bool ReplaceFirstInBody(Run run, [Literal] LinePattern pattern, [Literal] Text replacement) =>
        Replace(run, run.Message.Body, pattern, replacement, isGlobal: false);

    /// <summary>Replaces every match in the body.</summary>
    [Function("replace_body_all")]
    public static bool ReplaceAllInBody(Run run, [Literal] LinePattern pattern, [Literal] Text replacement) =>
        Replace(run, run.Message.Body, pattern, replacement, isGlobal: true);

    /// <summary>Applies <c>/pattern/replacement/flags</c> below the first line.</summary>
    [Function("subst")]
    public static bool Substitute(Run run, [Literal] SedExpression expression) =>
        expression.Edit(run, BelowFirstLine(run));

    /// <summary>The same in the body.</summary>
    [Function("subst_body")]
    public static bool SubstituteInBody(Run run, [Literal] SedExpression expression) =>
        !run.Message.Body.IsEmpty && expression.Edit(run, run.Message.Body);

    /// <summary>The same in the Request-URI as it now is.</summary>
    [Function("subst_uri")]
    public static bool SubstituteInUri(Run run, [Literal] SedExpression expression) =>
        expression.Matches(run.Target.Uri) && run.SetUri(expression.Apply(run, run.Target.Uri));

    /// <summary>The same in its user part.</summary>
    [Function("subst_user")]
    public static bool SubstituteInUser(Run run, [Literal] SedExpression expression)
    {
        Text uri = run.Target.Uri;
        Extent user = run.TryParseUri(out SipUri parts) ? run.Settings.Interpret(parts).Subscriber : default;
        if (user.IsEmpty || !expression.Matches(uri[user.Start..user.End]))
        {
            return false;
        }

        Text changed = expression.Apply(run, uri[user.Start..user.End]);
        return run.SetUri(
            run.Arena.NewText().Append(uri[..user.Start]).Append(changed).Append(uri[user.End..]).Finish());
    }

    private static Extent BelowFirstLine(Run run) => Extent.Between(run.Message.HeadersStart, run.Message.Length);

    private static bool Replace(Run run, Extent within, LinePattern pattern, Text replacement, bool isGlobal)
    {
        if (within.IsEmpty || (within.Start < run.Message.HeadersEnd && !HeaderGuard.Admits(run, replacement)))
        {
            return false;
        }

        bool isFound = false;
        foreach (SubstitutionMatch match in new SubstitutionMatches(pattern.Pattern, run.Message[within], isGlobal))
        {
            run.Edits.Replace(new Extent(within.Start + match[0].Start, match[0].Length), replacement.Span);
            isFound = true;
        }

        return isFound;
    }
}
