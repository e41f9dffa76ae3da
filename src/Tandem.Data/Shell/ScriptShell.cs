using System.Text;
using Tandem.Data.Services;

namespace Tandem.Data.Shell;

/// <summary>
/// Makes a script's command, in which text from outside stays one word. That text is not escaped but left out: it goes
/// in a variable, whose value the shell never reads as syntax, whatever <see cref="ShellQuoting"/> makes of the rest.
/// </summary>
internal static class ScriptShell
{
    public const int MaxValues = 256;

    public static Parsed<ShellCommand> Make(IReadOnlyList<Text> pieces)
    {
        if (pieces.Sum(piece => (long)piece.Length) > ShellCommand.MaxLength
            || pieces.Any(piece => piece.Span.Contains((byte)0)))
        {
            return new Refusal($"a command cannot hold a NUL, or more than {ShellCommand.MaxLength} bytes");
        }

        var script = new StringBuilder();
        var quoting = new ShellQuoting();
        Dictionary<string, string> values = [];
        for (int index = 0; index < pieces.Count;)
        {
            if (TextPieces.IsOwn(pieces, index))
            {
                string own = $"{pieces[index++]}";
                quoting.Read(own);
                script.Append(own);
                continue;
            }

            string value = TakeValue(pieces, ref index, quoting);
            if (quoting.RefusalOf(value) is { } refusal)
            {
                return refusal;
            }

            if (values.Count == MaxValues)
            {
                return new Refusal($"a command cannot hold more than {MaxValues} values");
            }

            string name = $"TANDEM_VALUE_{values.Count + 1}";
            values[name] = value;
            script.Append(quoting.Refer(name));
        }

        return new ShellCommand($"{script}", string.Concat(pieces), values);
    }

    /// <summary>
    /// Joins the pieces up to the script's next one, less the backslashes that the shell would take off.
    /// </summary>
    private static string TakeValue(IReadOnlyList<Text> pieces, ref int index, ShellQuoting quoting)
    {
        List<byte> value = [];
        for (; index < pieces.Count && !TextPieces.IsOwn(pieces, index); index++)
        {
            bool isTakenOff = pieces[index].Origin == Origin.Escape
                && index + 1 < pieces.Count
                && pieces[index + 1].Span is [var escaped, ..]
                && quoting.TakesEscapeOff((char)escaped);
            value.AddRange(isTakenOff ? [] : pieces[index].Span);
        }

        return Encoding.UTF8.GetString([.. value]);
    }
}
