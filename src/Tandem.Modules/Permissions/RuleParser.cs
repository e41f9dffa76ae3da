using System.Text;
using Tandem.Patterns;

namespace Tandem.Modules.Permissions;

/// <summary>Reads <c>LIST [EXCEPT LIST] : LIST [EXCEPT LIST]</c>, where a list is <c>ALL</c> or patterns.</summary>
/// <param name="warn">Is told of what Kamailio takes, but hardly as its writer meant it.</param>
internal sealed class RuleParser(Action<string> warn)
{
    private const string All = "ALL";
    private const string Except = "EXCEPT";
    private const string Form = "a rule is `LIST [EXCEPT LIST] : LIST [EXCEPT LIST]`";

    /// <summary>Null for a line that is blank or a comment.</summary>
    /// <exception cref="FormatException">It is no rule.</exception>
    public Rule? Parse(string line)
    {
        string text = Split(line, "#")[0];
        if (string.IsNullOrWhiteSpace(text))
        {
            return null;
        }

        return Split(text, ":") is [var from, var to]
            ? new Rule(ParseSide(from), ParseSide(to))
            : throw new FormatException($"{Form}, with one colon outside the quotes");
    }

    /// <summary>Cuts a text at each separator that stands outside quotes.</summary>
    private static List<string> Split(string text, string separator)
    {
        List<string> parts = [];
        bool isQuoted = false;
        int start = 0;
        for (int at = 0; at < text.Length; at++)
        {
            isQuoted ^= text[at] == '"';
            if (!isQuoted && IsSeparatorAt(text, at, separator))
            {
                parts.Add(text[start..at]);
                start = at + separator.Length;
            }
        }

        parts.Add(text[start..]);
        return parts;
    }

    private static bool IsSeparatorAt(string text, int at, string separator)
    {
        bool EndsWord(int index) =>
            index < 0 || index == text.Length || text[index] == '"' || char.IsWhiteSpace(text[index]);

        return text.AsSpan(at).StartsWith(separator, StringComparison.Ordinal)
            && (separator != Except || (EndsWord(at - 1) && EndsWord(at + separator.Length)));
    }

    private RuleSide ParseSide(string text)
    {
        List<string> lists = Split(text, Except);
        if (lists.Count > 2)
        {
            warn("a side has one EXCEPT, so the lists after the first are passed over");
        }

        Pattern[]? exceptions = lists.Count > 1 ? ParseList(lists[1]) : [];
        if (exceptions is null)
        {
            warn("`EXCEPT ALL` excepts nothing");
        }

        return new RuleSide(ParseList(lists[0]), exceptions ?? []);
    }

    private Pattern[]? ParseList(string text) =>
        text.Trim() == All ? null : [.. Split(text, ",").Select(item => ParsePattern(item.Trim()))];

    private Pattern ParsePattern(string item)
    {
        string text = item.Trim('"');
        if (text is "")
        {
            throw new FormatException($"a pattern is missing: {Form}");
        }

        if (text.Contains('"', StringComparison.Ordinal))
        {
            warn($"`{item}` is one pattern with a quote in it; put a comma between two");
        }
        else if (item.Equals(All, StringComparison.OrdinalIgnoreCase))
        {
            warn($"`{item}` is a pattern here; the keyword is `ALL`, in capitals and alone in its list");
        }

        byte[] bytes = Encoding.UTF8.GetBytes(text);
        return Pattern.TryCompile(bytes, PatternOptions.IgnoreCase, out Pattern? pattern, out string? error)
            ? pattern
            : throw new FormatException($"the pattern `{text}` is wrong {error}");
    }
}
