using System.Text;

namespace Tandem.Data.Http;

/// <summary>
/// Text of one character for each byte, beside its outline: the same with <see cref="Hidden"/> for each byte of a
/// value. Structure is looked for in the outline, so a value cannot supply any.
/// </summary>
internal sealed class OutlinedText
{
    public const char Hidden = '\uffff';

    private readonly StringBuilder _whole = new();
    private readonly StringBuilder _outline = new();

    public int Length => _whole.Length;

    /// <summary>The outline's last character; NUL if there is none.</summary>
    public char Last => Length == 0 ? '\0' : _outline[^1];

    public void Add(ReadOnlySpan<byte> bytes, bool isValue)
    {
        string text = Encoding.Latin1.GetString(bytes);
        _whole.Append(text);
        _outline.Append(isValue ? new string(Hidden, text.Length) : text);
    }

    public void Deconstruct(out string whole, out string outline) => (whole, outline) = ($"{_whole}", $"{_outline}");
}
