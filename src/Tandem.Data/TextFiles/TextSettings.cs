namespace Tandem.Data.TextFiles;

/// <summary>The parameters of <c>db_text</c>.</summary>
internal sealed record TextSettings
{
    public byte Delimiter { get; init; } = (byte)':';

    /// <summary>Whether an empty field of a string column is empty text, and not NULL.</summary>
    public bool HasEmptyStrings { get; init; }

    /// <summary>Whether a table is read again once its file has changed.</summary>
    public bool FollowsFiles { get; init; }

    public int MaxRows { get; init; } = int.MaxValue;

    /// <summary>Kamailio puts a new row above the others, which shows in the order of a result.</summary>
    public bool InsertsOnTop { get; init; }

    /// <summary>False for what a value or an escape could not be told from.</summary>
    public static bool CanDelimit(string text) =>
        text is [var letter] && char.IsAscii(letter) && !char.IsAsciiLetterOrDigit(letter)
        && !"\\\r\n\0-.".Contains(letter);
}
