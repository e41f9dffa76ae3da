using System.Text;
using Tandem.Script.Diagnostics;

namespace Tandem.Script.Preprocessing;

/// <summary>A position in a file, or in the text of a define, whose spans are all the place of its use.</summary>
internal sealed class SourceText
{
    private readonly byte[] _text;
    private readonly SourceSpan? _use;
    private int _position;
    private int _line = 1;
    private int _lineStart;

    public SourceText(SourceFile file)
    {
        _text = file.Content;
        File = file;
    }

    public SourceText(string define, byte[] text, SourceSpan use)
    {
        _text = text;
        _use = use;
        Define = define;
        File = use.File;
    }

    public SourceFile File { get; }

    /// <summary>The define whose text this is; null for a file.</summary>
    public string? Define { get; }

    public ReadOnlySpan<byte> Rest => _text.AsSpan(_position);

    /// <summary>What is left of the line, without its end.</summary>
    public ReadOnlySpan<byte> RestOfLine
    {
        get
        {
            int end = Rest.IndexOf((byte)'\n');
            return (end < 0 ? Rest : Rest[..end]).TrimEnd((byte)'\r');
        }
    }

    public static bool IsWordByte(byte value) => char.IsAsciiLetterOrDigit((char)value) || value == '_';

    public static bool IsBlank(byte value) => (char)value is ' ' or '\t' or '\r' or '\f' or '\v';

    public static int MeasureWord(ReadOnlySpan<byte> text)
    {
        int length = 0;
        while (length < text.Length && IsWordByte(text[length]))
        {
            length++;
        }

        return length;
    }

    /// <summary>The byte so far ahead; past the end, a line end.</summary>
    public byte Peek(int ahead = 0) => _position + ahead < _text.Length ? _text[_position + ahead] : (byte)'\n';

    /// <summary>The place of the next bytes.</summary>
    public SourceSpan Span(int length) => _use ?? new SourceSpan(File, _line, _position - _lineStart + 1, length);

    public void Advance(int length)
    {
        ReadOnlySpan<byte> passed = Rest[..length];
        int lastBreak = passed.LastIndexOf((byte)'\n');
        if (lastBreak >= 0)
        {
            _line += passed.Count((byte)'\n');
            _lineStart = _position + lastBreak + 1;
        }

        _position += length;
    }

    public void SkipBlanks()
    {
        while (IsBlank(Peek()))
        {
            _position++;
        }
    }

    public void SkipLine() => Advance(RestOfLine.Length);

    /// <summary>Empty when no word is next.</summary>
    public string ReadWord()
    {
        int length = MeasureWord(Rest);
        string word = Encoding.ASCII.GetString(Rest[..length]);
        _position += length;
        return word;
    }

    /// <summary>The rest of the line, and of each that a backslash joins to it, less the spaces around.</summary>
    public byte[] ReadContinuedLine()
    {
        var text = new List<byte>();
        while (true)
        {
            ReadOnlySpan<byte> line = RestOfLine.TrimEnd(" \t"u8);
            SkipLine();
            SkipBlanks();
            if (!line.EndsWith((byte)'\\') || Rest.IsEmpty)
            {
                text.AddRange(line);
                return text.ToArray().AsSpan().Trim(" \t"u8).ToArray();
            }

            text.AddRange(line[..^1]);
            Advance(1);
        }
    }
}
