using System.Text;
using Tandem.Scenarios.Variables;
using Tandem.Sip;

namespace Tandem.Scenarios.Templates;

/// <summary>The output of templates. It remembers which spans came from a message.</summary>
internal sealed class TextBuilder
{
    /// <summary>Of a message, or of a variable's text.</summary>
    public const int MaxLength = 1024 * 1024;

    private readonly MessageWriter _writer = new();
    private readonly List<Extent> _outside = [];

    public int Length => _writer.Length;

    public ReadOnlySpan<byte> Written => _writer.Written;

    /// <summary>What can be written only once the body is known, and where it goes.</summary>
    public List<(int Position, LateKeyword Keyword)> Late { get; } = [];

    public void Write(ReadOnlySpan<byte> text) => _writer.Write(text);

    public void Write(long number) => _writer.Write(number);

    public void Write(string text) => Encoding.UTF8.GetBytes(text, _writer);

    public void Write(ReadOnlySpan<byte> text, bool isOutside)
    {
        if (isOutside && !text.IsEmpty)
        {
            MarkOutside(new Extent(Length, text.Length));
        }

        Write(text);
    }

    public void Write(ReadOnlySpan<byte> text, Extent[] outside)
    {
        foreach (Extent span in outside)
        {
            MarkOutside(span with { Start = Length + span.Start });
        }

        Write(text);
    }

    /// <summary>
    /// A space holds the place, so that a line with only that keyword is not taken for the empty one.
    /// </summary>
    public void Reserve(LateKeyword keyword)
    {
        Late.Add((Length, keyword));
        Write(" "u8);
    }

    /// <summary>For a whole message, whose spans nobody asks about.</summary>
    public void Fill(int reserved, ReadOnlySpan<byte> text) => _writer.Replace(new Extent(reserved, 1), text);

    /// <summary>Cuts off what was written from there on.</summary>
    public TextValue Take(int start)
    {
        var part = Extent.Between(start, Length);
        var value = new TextValue(part.Of(Written).ToArray(), TextValue.Clip(_outside, part));
        _writer.Truncate(start);
        while (_outside.Count > 0 && _outside[^1].End > start)
        {
            Extent last = _outside[^1];
            _outside.RemoveAt(_outside.Count - 1);
            if (last.Start < start)
            {
                _outside.Add(Extent.Between(last.Start, start));
            }
        }

        return value;
    }

    public void Clear()
    {
        _writer.Clear();
        _outside.Clear();
        Late.Clear();
    }

    private void MarkOutside(Extent span)
    {
        if (_outside.Count > 0 && _outside[^1].End == span.Start)
        {
            _outside[^1] = Extent.Between(_outside[^1].Start, span.End);
        }
        else
        {
            _outside.Add(span);
        }
    }
}
