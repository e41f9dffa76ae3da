using Tandem.Modules.Json;

namespace Tandem.Modules.Jansson;

/// <summary>Walks a path such as <c>a.b[0][1].c</c>, a key or an index at a time.</summary>
internal struct JsonPath(Text path)
{
    private Text _rest = path;
    private bool _isAtIndex = path.Span is [(byte)'[', ..];

    public readonly bool IsAtEnd => _rest.IsEmpty;

    /// <summary>The node at a path; the root for an empty one.</summary>
    public static JsonNode? Find(JsonNode? node, Text path)
    {
        for (var steps = new JsonPath(path); node is not null && !steps.IsAtEnd;)
        {
            node = steps.Take() is { } step ? step.In(node) : null;
        }

        return node;
    }

    /// <summary>Null if the next step is miswritten.</summary>
    public Step? Take() => _isAtIndex ? TakeIndex() : TakeKey();

    // As C reads a number: spaces may lead, and a leading 0 or 0x changes the base.
    private static long? ParseIndex(ReadOnlySpan<byte> text)
    {
        text = text.TrimStart(" \t"u8);
        if (text is not ([] or [(byte)'0', >= (byte)'0' and <= (byte)'9', ..]))
        {
            return Value.TryParseNumber(text, out long number) ? number : null;
        }

        long octal = 0;
        foreach (byte digit in text)
        {
            if (digit is < (byte)'0' or > (byte)'7' || octal > int.MaxValue)
            {
                return null;
            }

            octal = (octal * 8) + digit - '0';
        }

        return octal;
    }

    private Step TakeKey()
    {
        int end = _rest.Span.IndexOfAny((byte)'.', (byte)'[') is >= 0 and var mark ? mark : _rest.Length;
        var step = new Step(_rest[..end], Index: null, IsBeforeDot: _rest.Span[end..] is [(byte)'.', ..]);
        MoveTo(end);
        return step;
    }

    private Step? TakeIndex()
    {
        int close = _rest.Span.IndexOf((byte)']');
        if (close < 0
            || _rest.Span[(close + 1)..] is not ([] or [(byte)'.' or (byte)'[', ..])
            || ParseIndex(_rest.Span[1..close]) is not { } index)
        {
            return null;
        }

        MoveTo(close + 1);
        return new Step(default, index, IsBeforeDot: false);
    }

    private void MoveTo(int mark)
    {
        _isAtIndex = _rest.Span[mark..] is [(byte)'[', ..];
        _rest = _rest[(_isAtIndex ? mark : Math.Min(mark + 1, _rest.Length))..];
    }

    /// <summary>An index, or if it has none a key.</summary>
    internal readonly record struct Step(Text Key, long? Index, bool IsBeforeDot)
    {
        public JsonNode? In(JsonNode node) => Index is { } index ? node.Item(index) : node.Member(Key);
    }
}
