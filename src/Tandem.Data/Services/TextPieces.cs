using Tandem.Script.Operands;
using Tandem.Script.Runtime;
using Tandem.Script.Variables;

namespace Tandem.Data.Services;

/// <summary>Cuts text into pieces of one origin each.</summary>
internal static class TextPieces
{
    private static readonly Text Null = Text.From("<null>", Origin.Message);

    public static IEnumerable<Text> Of(Text text)
    {
        for (int at = 0; at < text.Length;)
        {
            Text piece = text.PieceAt(at);
            yield return piece;
            at += piece.Length;
        }
    }

    /// <summary>
    /// As the format would give them, but with a piece for each value from outside that is empty. Joined text cannot
    /// show those, and without them the later words of a command would move up.
    /// </summary>
    public static List<Text> Of(Format format, Machine machine)
    {
        List<Text> pieces = [];
        foreach (Operand part in format.Parts)
        {
            Value value = part.Evaluate(machine);
            Text text = value.IsNull && !value.IsFailed ? Null : value.ToText(machine.Arena);
            pieces.AddRange(text.IsEmpty && text.Origin != Origin.Script ? [text] : Of(text));
        }

        return pieces;
    }

    /// <summary>Whether a piece is part of a command itself: the script's, or a service's at the very start.</summary>
    public static bool IsOwn(IReadOnlyList<Text> pieces, int index) =>
        pieces[index].Origin == Origin.Script || (index == 0 && pieces[0].Origin == Origin.Service);
}
