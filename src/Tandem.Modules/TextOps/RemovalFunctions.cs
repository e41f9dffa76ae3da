using Tandem.Patterns;

namespace Tandem.Modules.TextOps;

/// <summary>Removes headers that the message came with.</summary>
[Module("textops")]
internal static class RemovalFunctions
{
    /// <summary>Removes every header of that name, long or compact and in any case. True if there was one.</summary>
    [Function("remove_hf")]
    public static bool Remove(Run run, [Edits(Removes = true)] HeaderArgument name)
    {
        Message message = run.Message;
        int first = name.IndexIn(message);
        for (int index = first; index >= 0; index = name.IndexIn(message, index))
        {
            run.Edits.Remove(message.Headers[index].Line);
        }

        return first >= 0;
    }

    /// <summary>As <c>remove_hf</c>, with variables in the name, which may be empty.</summary>
    [Function("remove_hf_pv")]
    public static bool RemoveLate(Run run, [Edits(Removes = true)] Text name) => Remove(run, HeaderArgument.Of(name));

    /// <summary>Removes one header of that name: index 0 is the first, and -1 the last. True if it is there.</summary>
    [Function("remove_hf_idx")]
    public static bool RemoveAt(Run run, [Edits("*/text", Removes = true)] Text name, int index)
    {
        int found = HeaderArgument.Of(name).IndexAt(run.Message, index);
        if (found >= 0)
        {
            run.Edits.Remove(run.Message.Headers[found].Line);
        }

        return found >= 0;
    }

    /// <summary>Removes every header whose name, as it is written, matches. True if there was one.</summary>
    [Function("remove_hf_re")]
    public static bool RemoveNamed(Run run, [Literal] LinePattern pattern) =>
        RemoveByName(run, pattern.Pattern, keep: null);

    /// <summary>As <c>remove_hf_re</c>, with variables in the pattern.</summary>
    [Function("remove_hf_re_pv")]
    public static bool RemoveNamedLate(Run run, LatePattern pattern) =>
        pattern.TryCompile(run, LinePattern.Options, out Pattern? compiled) && RemoveByName(run, compiled, keep: null);

    /// <summary>As <c>remove_hf_re</c>, but spares the headers whose name matches <paramref name="keep"/>.</summary>
    [Function("remove_hf_exp")]
    public static bool RemoveNamedExcept(Run run, [Literal] LinePattern pattern, [Literal] LinePattern keep) =>
        RemoveByName(run, pattern.Pattern, keep.Pattern);

    /// <summary>As <c>remove_hf_exp</c>, with variables in the patterns.</summary>
    [Function("remove_hf_exp_pv")]
    public static bool RemoveNamedExceptLate(Run run, LatePattern pattern, LatePattern keep) =>
        pattern.TryCompile(run, LinePattern.Options, out Pattern? removed)
        && keep.TryCompile(run, LinePattern.Options, out Pattern? kept)
        && RemoveByName(run, removed, kept);

    /// <summary>
    /// Removes the headers of that name whose value equals the text (<c>eq</c>), differs from it (<c>ne</c>), holds
    /// it (<c>in</c>; at its start, if the text begins with <c>^</c>), or matches it as a pattern (<c>re</c>). Gives
    /// -2 if there is none.
    /// </summary>
    [Function("remove_hf_match")]
    public static int RemoveByValue(
        Run run, [Edits("*/text", Removes = true)] Text name, Text operation, LatePattern text)
    {
        if (!ValueTest.TryMake(run, operation, text, out ValueTest test))
        {
            return -1;
        }

        int code = -2;
        foreach (Header header in new ChosenHeaders(run.Message, HeaderArgument.Of(name), flags: default))
        {
            if (test.Holds(run.Message[header.PaddedValue(run.Message.Bytes)]))
            {
                run.Edits.Remove(header.Line);
                code = 1;
            }
        }

        return code;
    }

    private static bool RemoveByName(Run run, Pattern pattern, Pattern? keep)
    {
        bool isFound = false;
        foreach (ref readonly Header header in run.Message.Headers)
        {
            ReadOnlySpan<byte> name = run.Message[header.Name];
            if (pattern.IsMatch(name) && keep?.IsMatch(name) != true)
            {
                run.Edits.Remove(header.Line);
                isFound = true;
            }
        }

        return isFound;
    }
}
