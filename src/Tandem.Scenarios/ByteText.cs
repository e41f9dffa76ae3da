using System.Text;
using System.Text.Unicode;

namespace Tandem.Scenarios;

/// <summary>
/// A file's bytes reach the wire as they are, whatever their encoding. So its text is held raw, one character for
/// each byte, and is decoded only for people and for the file system.
/// </summary>
internal static class ByteText
{
    public static byte[] BytesOf(string raw) => Encoding.Latin1.GetBytes(raw);

    public static string Raw(ReadOnlySpan<byte> bytes) => Encoding.Latin1.GetString(bytes);

    /// <summary>Text from the command line, as a file in UTF-8 would hold it.</summary>
    public static string Raw(string typed) => Raw(Encoding.UTF8.GetBytes(typed));

    /// <summary>UTF-8 if it is valid as that, and else ISO-8859-1.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes) =>
        Utf8.IsValid(bytes) ? Encoding.UTF8.GetString(bytes) : Raw(bytes);

    public static string Decode(string raw) => Decode(BytesOf(raw));

    /// <summary>Spells out control characters, so that a peer's text steers no terminal and breaks no report.</summary>
    public static string Printable(string text) => SpellOut(
        text.Replace("\r\n", "\n"),
        character => (char.IsControl(character) && character is not ('\n' or '\t')) || character >= '\uFFFE');

    /// <summary>The same for a log, whose line ends and encoding stay. The text may be raw.</summary>
    public static string ForLog(string text) =>
        SpellOut(text, character => character is (< ' ' and not ('\r' or '\n' or '\t')) or '\x7f');

    private static string SpellOut(string text, Func<char, bool> isUnsafe)
    {
        var spelt = new StringBuilder(text.Length);
        foreach (char character in text)
        {
            if (isUnsafe(character))
            {
                spelt.Append("\\x").Append(((int)character).ToString("x2", null));
            }
            else
            {
                spelt.Append(character);
            }
        }

        return spelt.ToString();
    }
}
