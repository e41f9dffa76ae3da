using Tandem.Patterns.Syntax;

namespace Tandem.Patterns.Matching;

/// <summary>The text being searched.</summary>
/// <param name="startsLine">False for what regexec(3) calls REG_NOTBOL.</param>
internal readonly ref struct Subject(ReadOnlySpan<byte> text, bool startsLine = true)
{
    public ReadOnlySpan<byte> Text { get; } = text;

    public bool Holds(Anchor anchor, int position) => anchor switch
    {
        Anchor.TextStart => position == 0,
        Anchor.FirstLineStart => position == 0 && startsLine,
        Anchor.LineStart => position == 0 ? startsLine : Text[position - 1] == '\n',
        Anchor.TextEnd => position == Text.Length,
        Anchor.LineEnd => position == Text.Length || Text[position] == '\n',
        Anchor.WordStart => !IsWord(position - 1) && IsWord(position),
        Anchor.WordEnd => IsWord(position - 1) && !IsWord(position),
        Anchor.WordBoundary => IsWord(position - 1) != IsWord(position),
        _ => IsWord(position - 1) == IsWord(position),
    };

    private bool IsWord(int position) =>
        (uint)position < (uint)Text.Length && CharacterClasses.Word.Contains(Text[position]);
}
