using Tandem.Patterns;

namespace Tandem.Modules.TextOps;

/// <summary>Puts a text in place of what a pattern or another text matches in the received message.</summary>
[Module("textops")]
internal static class ReplaceFunctions
{
    /// <summary>Adds a text after the first match below the first line. True if there is a match.</summary>
    [Function("search_append")]
    public static bool Append(Run run, [Literal] LinePattern pattern, [Literal, PercentFormat] Text text) =>
        AppendToFirst(run, Regions.HeadersAndBody(run), pattern.Pattern, text);

    /// <summary>Adds a text after the first match in the body. True if there is a match.</summary>
    [Function("search_append_body")]
    [Edits(MessagePartAttribute.Body + "/text")]
    public static bool AppendInBody(Run run, [Literal] LinePattern pattern, [Literal] Text text) =>
        AppendToFirst(run, run.Message.Body, pattern.Pattern, text);

    /// <summary>Replaces the first match below the first line. True if there is one. Case does not matter.</summary>
    [Function("replace")]
    public static bool Replace(Run run, [Literal] LinePattern pattern, [Literal, PercentFormat] Text text) =>
        ReplaceFirst(run, Regions.HeadersAndBody(run), pattern.Pattern, text);

    /// <summary>Replaces the first match among the headers. True if there is one.</summary>
    [Function("replace_hdrs")]
    public static bool ReplaceInHeaders(Run run, [Literal] LinePattern pattern, [Literal] Text text) =>
        ReplaceFirst(run, Regions.Headers(run), pattern.Pattern, text);

    /// <summary>Replaces the first match in the body. True if there is one.</summary>
    [Function("replace_body")]
    [Edits(MessagePartAttribute.Body + "/text")]
    public static bool ReplaceInBody(Run run, [Literal] LinePattern pattern, [Literal] Text text) =>
        ReplaceFirst(run, run.Message.Body, pattern.Pattern, text);

    /// <summary>
    /// Replaces every match below the first line. True if there is one. It stops, and is false, at an empty match.
    /// </summary>
    [Function("replace_all")]
    public static bool ReplaceAll(Run run, [Literal] LinePattern pattern, [Literal] Text text) =>
        ReplaceEach(run, Regions.HeadersAndBody(run), pattern.Pattern, text, hasLines: true);

    /// <summary>As <c>replace_all</c>, in the lines of the body.</summary>
    [Function("replace_body_all")]
    [Edits(MessagePartAttribute.Body + "/text")]
    public static bool ReplaceAllInBody(Run run, [Literal] LinePattern pattern, [Literal] Text text) =>
        ReplaceEach(run, run.Message.Body, pattern.Pattern, text, hasLines: true);

    /// <summary>
    /// Replaces every match in the body as a whole: <c>.</c> matches a line end, and <c>^</c> and <c>$</c> hold only
    /// at the body's ends. True if there is a match.
    /// </summary>
    [Function("replace_body_atonce")]
    [Edits(MessagePartAttribute.Body + "/text")]
    public static bool ReplaceAcrossLines(Run run, [Literal] BodyPattern pattern, [Literal] Text text) =>
        ReplaceEach(run, run.Message.Body, pattern.Pattern, text, hasLines: false);

    /// <summary>
    /// Replaces plain text below the first line: with mode <c>f</c> its first occurrence, with <c>a</c> all. Case
    /// matters. True even if there is none.
    /// </summary>
    [Function("replace_str")]
    public static bool ReplaceText(Run run, Text match, Text text, Text mode) =>
        ReplacePlain(run, Regions.HeadersAndBody(run), match, text, mode);

    /// <summary>As <c>replace_str</c>, among the headers.</summary>
    [Function("replace_hdrs_str")]
    public static bool ReplaceTextInHeaders(Run run, Text match, Text text, Text mode) =>
        ReplacePlain(run, Regions.Headers(run), match, text, mode);

    /// <summary>As <c>replace_str</c>, in the body. False if there is no body.</summary>
    [Function("replace_body_str")]
    [Edits(MessagePartAttribute.Body + "/text")]
    public static bool ReplaceTextInBody(Run run, Text match, Text text, Text mode) =>
        !run.Message.Body.IsEmpty && ReplacePlain(run, run.Message.Body, match, text, mode);

    private static bool AppendToFirst(Run run, Extent within, Pattern pattern, Text text) =>
        TryMatch(run, within, pattern, out Extent match) && Write(run, new Extent(match.End, 0), text);

    private static bool ReplaceFirst(Run run, Extent within, Pattern pattern, Text text) =>
        TryMatch(run, within, pattern, out Extent match) && Write(run, match, text);

    private static bool TryMatch(Run run, Extent within, Pattern pattern, out Extent match)
    {
        Span<Capture> found = stackalloc Capture[1];
        bool isFound = !within.IsEmpty && pattern.Match(run.Message[within], 0, found);
        match = new Extent(within.Start + found[0].Start, found[0].Length);
        return isFound;
    }

    private static bool ReplaceEach(Run run, Extent within, Pattern pattern, Text text, bool hasLines)
    {
        var matches = new SuccessiveMatches(pattern, run.Message[within], resumesLines: hasLines);
        Span<Capture> found = stackalloc Capture[1];
        EditMark mark = run.Edits.Mark();
        bool isFound = false;
        while (!matches.IsAtEnd)
        {
            switch (matches.FindNext(found))
            {
                case MatchOutcome.NoMatch:
                    return isFound;
                case MatchOutcome.GaveUp:
                    run.Edits.Rollback(mark);
                    run.Error("nothing is replaced: the pattern's search passed a limit");
                    return false;
                case MatchOutcome.Matched when found[0].Length == 0:
                    // As in Kamailio, the matches before it stay replaced.
                    run.Error("the pattern matched an empty text, which ends the replacing");
                    return false;
            }

            if (!Write(run, new Extent(within.Start + found[0].Start, found[0].Length), text))
            {
                return false;
            }

            isFound = true;
        }

        return isFound;
    }

    private static bool ReplacePlain(Run run, Extent within, Text match, Text text, Text mode)
    {
        bool isFirstOnly = AsciiText.StartsWithIgnoreCase(mode.Span, "f"u8);
        int distance = match.IsEmpty ? -1 : run.Message[within].IndexOf(match.Span);
        while (distance >= 0)
        {
            var place = new Extent(within.Start + distance, match.Length);
            if (!Write(run, place, text))
            {
                return false;
            }

            within = Extent.Between(place.End, within.End);
            distance = isFirstOnly ? -1 : run.Message[within].IndexOf(match.Span);
        }

        return true;
    }

    // Matches come in order, so a text that is refused in the headers is refused before anything is changed.
    private static bool Write(Run run, Extent place, Text text)
    {
        if (!Regions.Admit(run, place.Start, text))
        {
            return false;
        }

        run.Edits.Replace(place, text.Span);
        return !run.Edits.IsOverflowed;
    }
}
