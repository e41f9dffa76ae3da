using System.Text;
using Tandem.Script.Preprocessing;

namespace Tandem.Script.Syntax;

/// <summary>
/// Puts unquoted hosts, sockets and subnets together. They come as several tokens, since any part may be a define.
/// </summary>
internal static class AddressParser
{
    /// <summary>Reads <c>[proto:]host[:port]</c> or <c>address/mask</c> in a route.</summary>
    /// <param name="allowColon">False in a case label, which a colon ends.</param>
    public static string ParseOperand(TokenCursor cursor, bool allowColon)
    {
        var text = new StringBuilder();
        bool isAddress = cursor.Current.Kind is TokenKind.Digits or TokenKind.IPv6Address || cursor.Is("[");
        AppendHost(cursor, text);
        while (allowColon && cursor.Accept(":"))
        {
            AppendHost(cursor, text.Append(':'));
        }

        if (isAddress && cursor.Accept("/"))
        {
            AppendHost(cursor, text.Append('/'));
        }

        return text.ToString();
    }

    /// <summary>Reads a setting's value, which may also be a path, a port range or <c>udp:(a, b):5060</c>.</summary>
    public static string ParseSettingValue(TokenCursor cursor)
    {
        var text = new StringBuilder();
        do
        {
            if (cursor.Is("("))
            {
                AppendHostList(cursor, text);
            }
            else
            {
                text.Append(IsSettingPart(cursor.Current) ? cursor.Take().Value : throw cursor.Expected("a value"));
            }
        }
        while (ContinuesSettingValue(cursor, 0));

        return text.ToString();
    }

    public static bool IsSettingPart(Token token) =>
        token.Kind is TokenKind.Word or TokenKind.Digits or TokenKind.String or TokenKind.IPv6Address
        || (token.Kind == TokenKind.Symbol && token.Text is "." or ":" or "-" or "/" or "*" or "[" or "]" or "(");

    /// <summary>True when the token so far ahead belongs to the same value as the one before it.</summary>
    public static bool ContinuesSettingValue(TokenCursor cursor, int ahead)
    {
        Token before = cursor.Peek(ahead - 1);
        Token next = cursor.Peek(ahead);
        return IsSettingPart(next) && next.Gap switch
        {
            Gap.None => before.Kind != TokenKind.Word || next.Kind != TokenKind.String,
            Gap.Space => before.Text is ":" or "." or "[" || next.Text is ":" or "." or "]",
            _ => false,
        };
    }

    private static void AppendHostList(TokenCursor cursor, StringBuilder text)
    {
        Token opening = cursor.Take();
        AppendHost(cursor, text.Append('('));
        while (cursor.Accept(","))
        {
            AppendHost(cursor, text.Append(','));
        }

        cursor.ExpectClosing(opening, ")");
        text.Append(')');
    }

    private static void AppendHost(TokenCursor cursor, StringBuilder text)
    {
        if (cursor.Is("["))
        {
            Token opening = cursor.Take();
            text.Append('[').Append(cursor.Expect(TokenKind.IPv6Address, "an IPv6 address").Text).Append(']');
            cursor.ExpectClosing(opening, "]");
            return;
        }

        if (cursor.Current.Kind
            is not (TokenKind.Word or TokenKind.Digits or TokenKind.String or TokenKind.IPv6Address))
        {
            throw cursor.Expected("a host or a port", "quote the whole value if it is text");
        }

        text.Append(cursor.Take().Value);
        while (ContinuesHost(cursor))
        {
            text.Append(cursor.Take().Text).Append(cursor.Take().Text);
        }
    }

    // A dash after a keyword, as in msg:len-1 or src_port-1, is a minus.
    private static bool ContinuesHost(TokenCursor cursor)
    {
        string before = cursor.Previous.Text;
        bool isDash = cursor.Is("-") && before != "len" && !Keywords.IsReserved(before);
        return (cursor.Is(".") || isDash)
            && cursor.Current.Gap == Gap.None
            && cursor.Peek(1) is { Kind: TokenKind.Word or TokenKind.Digits, Gap: Gap.None };
    }
}
