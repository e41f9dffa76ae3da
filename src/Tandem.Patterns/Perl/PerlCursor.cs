using System.Text;
using Tandem.Patterns.Syntax;

namespace Tandem.Patterns.Perl;

/// <summary>A place in the text of a Perl pattern, which has one character for each byte.</summary>
internal sealed class PerlCursor(ReadOnlySpan<byte> bytes)
{
    private readonly string _text = Encoding.Latin1.GetString(bytes);

    public int Offset { get; private set; }

    public bool IsAtEnd => Offset == _text.Length;

    public ReadOnlySpan<char> Rest => _text.AsSpan(Offset);

    public char Next() => IsAtEnd ? throw Fault("the pattern ends too early") : _text[Offset++];

    public string Take(int length) => _text[Offset..(Offset += length)];

    public bool Skip(string expected)
    {
        bool isThere = Rest.StartsWith(expected, StringComparison.Ordinal);
        Offset += isThere ? expected.Length : 0;
        return isThere;
    }

    public string TakeWhile(Func<char, bool> test, int most = int.MaxValue)
    {
        int length = 0;
        while (length < Math.Min(most, Rest.Length) && test(Rest[length]))
        {
            length++;
        }

        return Take(length);
    }

    /// <summary>The text before a mark, which is passed too.</summary>
    public string TakeUntil(char mark)
    {
        string taken = TakeWhile(each => each != mark);
        return Skip($"{mark}") ? taken : throw Fault($"'{mark}' is missing");
    }

    /// <summary>After <c>\Q</c>: the text up to <c>\E</c> or the end.</summary>
    public string TakeQuoted()
    {
        string quoted = Take(Rest.IndexOf(@"\E") is >= 0 and var end ? end : Rest.Length);
        Skip(@"\E");
        return quoted;
    }

    public PatternException Fault(string cause) => new(Offset, cause);
}
