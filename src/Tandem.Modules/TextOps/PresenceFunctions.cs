using Tandem.Patterns;

namespace Tandem.Modules.TextOps;

/// <summary>Asks which headers the message came with.</summary>
[Module("textops")]
internal static class PresenceFunctions
{
    /// <summary>True if the message came with a header of that name, long or compact and in any case.</summary>
    [Function("is_present_hf")]
    public static bool IsPresent(Run run, [Reads("*/presence")] HeaderArgument name) => name.IndexIn(run.Message) >= 0;

    /// <summary>As <c>is_present_hf</c>, with variables in the name, which may be empty.</summary>
    [Function("is_present_hf_pv")]
    public static bool IsPresentLate(Run run, [Reads("*/presence")] Text name) =>
        IsPresent(run, HeaderArgument.Of(name));

    /// <summary>True if the pattern matches the name of a header, as it is written. Case does not matter.</summary>
    [Function("is_present_hf_re")]
    public static bool IsMatched(Run run, [Literal] LinePattern pattern) => HasName(run.Message, pattern.Pattern);

    /// <summary>As <c>is_present_hf_re</c>, with variables in the pattern.</summary>
    [Function("is_present_hf_re_pv")]
    public static bool IsMatchedLate(Run run, LatePattern pattern) =>
        pattern.TryCompile(run, LinePattern.Options, out Pattern? compiled) && HasName(run.Message, compiled);

    private static bool HasName(Message message, Pattern pattern)
    {
        foreach (ref readonly Header header in message.Headers)
        {
            if (pattern.IsMatch(message[header.Name]))
            {
                return true;
            }
        }

        return false;
    }
}
