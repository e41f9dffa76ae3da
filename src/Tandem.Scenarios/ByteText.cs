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

    /// <summary>Spells out control characters, so that a peer's text can steer no terminal and break no report.</summary>
    public static string Printable(string text)
    {
        var printable = new StringBuilder(text.Length);
        foreach (char character in text.Replace("\r\n", "\n"))
        {
            if ((char.IsControl(character) && character is not ('\n' or '\t')) || character >= '\uFFFE')
            {
                printable.Append("\\x").Append(((int)character).ToString("x2", null));
            }
            else
            {
                printable.Append(character);
            }
        }

        return printable.ToString();
    }
}
