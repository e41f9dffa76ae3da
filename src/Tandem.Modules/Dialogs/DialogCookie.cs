using System.Globalization;

namespace Tandem.Modules.Dialogs;

/// <summary>
/// A dialog's number in Record-Route. It is spelt as Kamailio does, so that either server can take over the other's calls:
/// two numbers in hexadecimal with a dot between, each with its lowest digit first.
/// </summary>
internal static class DialogCookie
{
    public static Text Write(Arena arena, Text name, DialogId id)
    {
        TextBuilder cookie = arena.NewText().Append(';').Append(name).Append('=');
        Write(id.Entry, cookie);
        Write(id.Number, cookie.Append('.'));
        return cookie.Finish();
    }

    public static DialogId? Read(ReadOnlySpan<byte> text) =>
        text.IndexOf((byte)'.') is >= 0 and var dot
        && ReadNumber(text[..dot]) is { } entry
        && ReadNumber(text[(dot + 1)..]) is { } number
            ? new DialogId(entry, number)
            : null;

    private static void Write(uint number, TextBuilder text)
    {
        do
        {
            text.Append("0123456789abcdef"[(int)(number & 15)]);
            number >>= 4;
        }
        while (number != 0);
    }

    private static uint? ReadNumber(ReadOnlySpan<byte> digits)
    {
        Span<byte> reversed = stackalloc byte[8];
        if (!digits.TryCopyTo(reversed))
        {
            return null;
        }

        reversed = reversed[..digits.Length];
        reversed.Reverse();
        return uint.TryParse(reversed, NumberStyles.AllowHexSpecifier, null, out uint number) ? number : null;
    }
}
