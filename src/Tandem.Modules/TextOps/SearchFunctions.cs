using Tandem.Patterns;
using Tandem.Script.Variables;

namespace Tandem.Modules.TextOps;

/// <summary>Looks for a pattern, in the message as it was received or in any text.</summary>
[Module("textops")]
internal static class SearchFunctions
{
    /// <summary>True if the pattern matches anywhere in the message as it was received. Case does not matter.</summary>
    [Function("search")]
    public static bool Search(Run run, [Literal] LinePattern pattern) => pattern.Pattern.IsMatch(run.Message.Bytes);

    /// <summary>True if the pattern matches in the body. Case does not matter.</summary>
    [Function("search_body")]
    [Reads(MessagePartAttribute.Body + "/search")]
    public static bool SearchBody(Run run, [Literal] LinePattern pattern) =>
        !run.Message.Body.IsEmpty && pattern.Pattern.IsMatch(run.Message[run.Message.Body]);

    /// <summary>
    /// True if the pattern matches the value of a header of that name. The flag <c>a</c> tries all of them, <c>f</c>
    /// the first and <c>l</c> the last.
    /// </summary>
    [Function("search_hf")]
    public static bool SearchHeader(
        Run run, [Reads("*/search")] HeaderArgument name, [Literal] LinePattern pattern, Text flags)
    {
        foreach (Header header in new ChosenHeaders(run.Message, name, flags))
        {
            if (pattern.Pattern.IsMatch(run.Message[header.PaddedValue(run.Message.Bytes)]))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// True if the pattern, which may hold variables, matches in the text. Case does not matter. An empty text or a
    /// faulty pattern gives -2, and an empty pattern 2.
    /// </summary>
    [Function("search_str")]
    public static int SearchText(Run run, Text text, LatePattern pattern)
    {
        if (pattern.Text.IsEmpty)
        {
            return 2;
        }

        if (text.IsEmpty || !pattern.TryCompile(run, LinePattern.Options, out Pattern? compiled))
        {
            return -2;
        }

        return compiled.IsMatch(text.Span) ? 1 : -1;
    }

    /// <summary>
    /// Stores group <paramref name="index"/> of the first match, which must be below <paramref name="count"/>; 0 is
    /// the whole match. Case matters. No match gives -2, and an empty or missing group -1.
    /// </summary>
    [Function("regex_substring")]
    public static int StoreGroup(Run run, Text text, LatePattern pattern, int index, int count, WritableVariable result)
    {
        if (index < 0 || index >= count)
        {
            return run.Fail($"the index {index} must be at least 0 and below the count, {count}");
        }

        if (!pattern.TryCompile(run, PatternOptions.None, out Pattern? compiled))
        {
            return -1;
        }

        // One place past the last group stands for all that the pattern lacks.
        Span<Capture> groups = stackalloc Capture[Math.Min(index, compiled.GroupCount + 1) + 1];
        if (!compiled.Match(text.Span, 0, groups))
        {
            return -2;
        }

        Capture group = groups[^1];
        return group.Length > 0 && result.Set(run, text[group.Start..group.End]) ? 1 : -1;
    }
}
