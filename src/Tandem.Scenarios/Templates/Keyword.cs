using Tandem.Scenarios.Calls;

namespace Tandem.Scenarios.Templates;

/// <summary>Writes what a keyword stands for in one call.</summary>
internal delegate void KeywordWriter(Call call, TextBuilder text);

/// <summary>Gives a keyword's text from the rest of its message.</summary>
/// <param name="room">May hold the result.</param>
internal delegate ReadOnlySpan<byte> LateKeyword(
    Call call, ReadOnlySpan<byte> message, ReadOnlySpan<byte> body, Span<byte> room);

/// <param name="TakesItsLineEnd">
/// Whether the line end after it goes, if it gives nothing on a line of its own or ends in a line end itself.
/// </param>
internal sealed record Keyword(KeywordWriter Write, bool TakesItsLineEnd = false)
{
    /// <summary>Whether it is the same throughout a run, and so need be written only once.</summary>
    public bool IsFixed { get; private init; }

    public static Keyword Fixed(KeywordWriter write) => new(write) { IsFixed = true };

    public static Keyword Late(LateKeyword late) => new((_, text) => text.Reserve(late));
}
