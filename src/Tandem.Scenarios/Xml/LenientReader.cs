using System.Buffers;

namespace Tandem.Scenarios.Xml;

/// <summary>
/// Reads a scenario as SIPp does, which is not as XML: many that are in use are not well-formed. A DTD is passed
/// over, so no entity is declared and nothing outside the file is read.
/// </summary>
internal sealed class LenientReader(SourceFile source)
{
    private const int MaxDepth = 16;

    private static readonly SearchValues<char> NameEnds = SearchValues.Create(" \t\n<>/=,\"'");

    private readonly string _text = source.Text;
    private readonly Stack<Element> _open = new();
    private Element? _withStrayText;
    private int _at;

    /// <summary>The first element. What follows its end is not looked at.</summary>
    public Element Read()
    {
        Element? root = null;
        while ((root is null || _open.Count > 0) && SkipText())
        {
            if (Takes("<!--"))
            {
                SkipComment();
            }
            else if (Takes("<![CDATA["))
            {
                ReadData();
            }
            else if (Takes("<!DOCTYPE"))
            {
                SkipDocumentType();
            }
            else if (Takes("<?") || Takes("<!"))
            {
                SkipPast(">", "this declaration");
            }
            else if (Takes("</"))
            {
                ReadEndTag();
            }
            else
            {
                Element element = ReadStartTag();
                root ??= element;
            }
        }

        return _open.Count > 1
            ? throw NeverClosed(_open.Peek())
            : root ?? throw new ScenarioException("there is no <scenario> in this file") { Position = 0 };
    }

    private static ScenarioException NeverClosed(Element element) =>
        new($"<{element.Name}> is never closed", $"end it with /> or </{element.Name}>") { Position = element.Position };

    private bool Takes(string expected)
    {
        bool isThere = _text.AsSpan(_at).StartsWith(expected);
        _at += isThere ? expected.Length : 0;
        return isThere;
    }

    // Text between elements means nothing. An entity there was meant to bring in steps, so its loss is made known.
    private bool SkipText()
    {
        int next = _text.IndexOf('<', _at);
        ReadOnlySpan<char> skipped = _text.AsSpan(_at, (next < 0 ? _text.Length : next) - _at);
        if (skipped.Trim() is ['&', .., ';'])
        {
            source.Warn(_at + skipped.IndexOf('&'), "an entity is not read, so this adds nothing");
        }

        _at += skipped.Length;
        return next >= 0;
    }

    private string SkipPast(string end, string what)
    {
        int start = _at;
        int found = _text.IndexOf(end, start, StringComparison.Ordinal);
        if (found < 0)
        {
            throw new ScenarioException($"{what} has no {end} to end it") { Position = start };
        }

        _at = found + end.Length;
        return _text[start..found];
    }

    private void SkipComment()
    {
        int end = _text.IndexOf("-->", _at, StringComparison.Ordinal);
        if (end < 0)
        {
            source.Warn(_at, "this comment has no --> to end it, and takes the rest of the file");
        }

        _at = end < 0 ? _text.Length : end + "-->".Length;
    }

    private void SkipDocumentType()
    {
        int next = _text.AsSpan(_at).IndexOfAny('[', '>');
        if (next >= 0 && _text[_at + next] == '[')
        {
            SkipPast("]", "this DOCTYPE");
        }

        SkipPast(">", "this DOCTYPE");
    }

    private void ReadData()
    {
        int start = _at;
        var data = new Token(SkipPast("]]>", "this CDATA section"), start);
        if (_open.TryPeek(out Element? parent))
        {
            parent.Data ??= data;
        }
    }

    // SIPp counts end tags and does not compare their names.
    private void ReadEndTag()
    {
        string name = SkipPast(">", "this tag").Trim();
        if (_open.TryPop(out Element? closed) && name == "scenario" && closed.Name != name)
        {
            throw NeverClosed(closed);
        }

        if (closed is { Name: "scenario" } && name != closed.Name && _text.AsSpan(_at).Contains("</scenario", default))
        {
            throw new ScenarioException($"</{name}> has nothing to close, and would end the scenario")
            {
                Position = _at - 1,
            };
        }
    }

    private Element ReadStartTag()
    {
        _at++;
        var element = new Element(ReadName("an element's name"));
        if (_open.TryPeek(out Element? parent))
        {
            parent.Children.Add(element);
        }

        while (true)
        {
            SkipAny(" \t\n,");
            if (Takes("/>"))
            {
                return element;
            }

            if (Takes(">"))
            {
                _open.Push(element);
                return _open.Count <= MaxDepth ? element : throw NeverClosed(parent!);
            }

            if (_at == _text.Length || _text[_at] == '<')
            {
                throw new ScenarioException($"<{element.Name} has no > to end it") { Position = element.Position };
            }

            ReadAttribute(element);
        }
    }

    private void ReadAttribute(Element element)
    {
        if (NameEnds.Contains(_text[_at]))
        {
            WarnOfStrayText(element, _at, $"this {_text[_at++]} belongs to no attribute");
            return;
        }

        Token name = ReadName("an attribute");
        SkipAny(" \t\n");
        if (!Takes("="))
        {
            WarnOfStrayText(element, name.Position, $"'{ByteText.Decode(name.Text)}' has no value, and is passed over");
            return;
        }

        SkipAny(" \t\n");
        if (_at == _text.Length || _text[_at] is not ('"' or '\''))
        {
            throw new ScenarioException($"the value of {name.Text} must stand in straight quotes") { Position = _at };
        }

        element.Attributes.Add(new Attribute(name, AttributeValue.Read(_text, ref _at)));
    }

    // One stray quote makes nonsense of the rest of its tag, so only the first piece is told of.
    private void WarnOfStrayText(Element element, int position, string message)
    {
        if (_withStrayText != element)
        {
            _withStrayText = element;
            source.Warn(position, message);
        }
    }

    private Token ReadName(string what)
    {
        int length = _text.AsSpan(_at).IndexOfAny(NameEnds);
        if (length <= 0)
        {
            throw new ScenarioException($"{what} should be here") { Position = _at };
        }

        _at += length;
        return new Token(_text[(_at - length).._at], _at - length);
    }

    private void SkipAny(string characters)
    {
        int count = _text.AsSpan(_at).IndexOfAnyExcept(characters);
        _at = count < 0 ? _text.Length : _at + count;
    }
}
