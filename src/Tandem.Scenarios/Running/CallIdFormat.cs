using System.Text;
using Tandem.Scenarios.Calls;
using Tandem.Scenarios.Templates;

namespace Tandem.Scenarios.Running;

/// <summary>Makes Call-IDs as <c>-cid_str</c> says.</summary>
internal sealed class CallIdFormat
{
    private const char None = '\0';

    private readonly List<(byte[] Literal, char Then)> _parts = [];

    public CallIdFormat(string format, int processId, string address)
    {
        var literal = new StringBuilder();
        for (int at = 0; at < format.Length; at++)
        {
            char letter = format[at] == '%' && at + 1 < format.Length ? format[++at] : None;
            literal.Append(letter switch
            {
                None => $"{format[at]}",
                '%' => "%",
                'p' => $"{processId}",
                's' => address,
                'u' or 'r' => "",
                _ => throw new ScenarioException($"-cid_str knows %u, %p, %s, %r and %%, and not %{letter}"),
            });
            if (letter is 'u' or 'r' || at == format.Length - 1)
            {
                _parts.Add((Encoding.UTF8.GetBytes(literal.ToString()), letter));
                literal.Clear();
            }
        }
    }

    public byte[] Make(long number, Worker here)
    {
        TextBuilder text = here.Scratch;
        text.Clear();
        foreach ((byte[] literal, char then) in _parts)
        {
            text.Write(literal);
            if (then is 'u' or 'r')
            {
                text.Write(then == 'u' ? number : here.Random.Next());
            }
        }

        return text.Written.ToArray();
    }
}
