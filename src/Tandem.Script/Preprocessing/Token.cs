using System.Text;
using Tandem.Script.Diagnostics;

namespace Tandem.Script.Preprocessing;

internal enum TokenKind
{
    /// <summary>A name or a keyword.</summary>
    Word,

    /// <summary>Letters and digits that start with a digit: a number, or part of a host name.</summary>
    Digits,
    String,
    Variable,
    IPv6Address,
    Symbol,

    /// <summary>The name of a directive, without its prefix. The parser never sees one.</summary>
    Directive,

    /// <summary>Text whose fault has been reported, so that the parser need not report another.</summary>
    Invalid,
    End,
}

/// <summary>What comes between a token and the one before it.</summary>
internal enum Gap
{
    None,
    Space,
    Line,
}

/// <param name="Text">The token as written; empty for a string or a variable.</param>
internal sealed record Token(TokenKind Kind, string Text, SourceSpan Span, Gap Gap)
{
    /// <summary>The value of a string, or the text of a variable.</summary>
    public byte[] Bytes { get; init; } = [];

    /// <summary>The define that the user wrote, when the token comes from its text.</summary>
    public string? Define { get; init; }

    /// <summary>The token's text, or a string's value.</summary>
    public string Value => Kind is TokenKind.String or TokenKind.Variable ? Encoding.UTF8.GetString(Bytes) : Text;

    /// <summary>True for this symbol or word.</summary>
    public bool Is(string text) => Kind is TokenKind.Symbol or TokenKind.Word && Text == text;
}
