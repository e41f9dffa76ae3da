using CsCheck;

namespace Tandem.Data.Tests;

/// <summary>
/// Text in which «this» came from a message, ‹this› from a service, and ¬ is a transformation's escape.
/// </summary>
internal static class Marked
{
    /// <summary>Strings of up to eight of these pieces.</summary>
    public static Gen<string> Mixtures(params string[] pieces) =>
        Gen.Int[0, pieces.Length - 1].Array[1, 8].Select(picks => string.Concat(picks.Select(pick => pieces[pick])));

    public static Text Mark(string marked)
    {
        TextBuilder text = new Arena().NewText();
        foreach (char letter in marked)
        {
            switch (letter)
            {
                case '«' or '‹' or '»' or '›':
                    text.Origin = letter == '«' ? Origin.Message : letter == '‹' ? Origin.Service : Origin.Script;
                    break;
                case '¬':
                    text.Append("\\"u8, Origin.Escape);
                    break;
                default:
                    text.Append($"{letter}");
                    break;
            }
        }

        return text.Finish();
    }
}
