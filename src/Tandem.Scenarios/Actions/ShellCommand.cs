using System.Text;
using Tandem.Scenarios.Calls;
using Tandem.Scenarios.Variables;
using Tandem.Sip;

namespace Tandem.Scenarios.Actions;

/// <summary>
/// A line for <c>sh -c</c>. Text from a message is never part of it, but of its environment, and the line refers to it
/// there. So the shell cannot take it for syntax, and the quotes that are added only keep it in one word.
/// </summary>
internal sealed record ShellCommand(string Line, Dictionary<string, string> Environment)
{
    public static ShellCommand From(TextValue text)
    {
        var line = new StringBuilder();
        var environment = new Dictionary<string, string>();
        int done = 0;
        foreach (Extent span in text.Outside)
        {
            line.Append(ByteText.Decode(text.Bytes.AsSpan(done..span.Start)));
            string value = ByteText.Decode(span.Of(text.Bytes)).Replace("\0", "");
            if (IsInArithmetic(line.ToString()))
            {
                // Quotes are errors there, and bash would run what a variable holds.
                line.Append(value.Trim().All(char.IsAsciiDigit)
                    ? value.Trim()
                    : throw new CallException($"'{value}' from a message is no number, and cannot stand in $(( ))"));
            }
            else
            {
                string name = $"TANDEM_TEXT_{environment.Count + 1}";
                environment[name] = value;
                AppendReference(line, "${" + name + "}");
            }

            done = span.End;
        }

        return new ShellCommand(line.Append(ByteText.Decode(text.Bytes.AsSpan(done))).ToString(), environment);
    }

    private static bool IsInArithmetic(string line) =>
        line.LastIndexOf("$((", StringComparison.Ordinal) is >= 0 and int start
        && line.AsSpan(start).Count('(') > line.AsSpan(start).Count(')');

    private static void AppendReference(StringBuilder line, string reference)
    {
        char quote = OpenQuote(line.ToString(), out bool endsInBackslash);

        // A backslash would escape what is added, where the scenario meant the text.
        line.Append(endsInBackslash ? "\\" : "");
        line.Append(quote switch
        {
            '"' => reference,
            '\'' => $"'\"{reference}\"'",
            _ => $"\"{reference}\"",
        });
    }

    // The innermost quote or substitution that is still open at the end.
    private static char OpenQuote(string line, out bool endsInBackslash)
    {
        var open = new Stack<char>([' ']);
        endsInBackslash = false;
        for (int at = 0; at < line.Length; at++)
        {
            char inner = open.Peek();
            char character = line[at];
            if ((character == inner && inner is '\'' or '"' or '`') || (inner, character) is ('(', ')'))
            {
                open.Pop();
            }
            else if (inner != '\'' && character == '\\')
            {
                endsInBackslash = ++at == line.Length;
            }
            else if (inner != '\'' && Opens(inner, character, isAfterDollar: at > 0 && line[at - 1] == '$'))
            {
                open.Push(character);
            }
        }

        return open.Peek();
    }

    private static bool Opens(char inner, char character, bool isAfterDollar) =>
        inner == '"' ? character == '`' || (character == '(' && isAfterDollar) : character is '\'' or '"' or '`' or '(';
}
