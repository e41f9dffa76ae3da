using Tandem.Scenarios.Calls;
using Tandem.Scenarios.Variables;

namespace Tandem.Scenarios.Templates;

/// <summary>Literal bytes, then the keyword after them, if any.</summary>
internal readonly record struct TemplatePart(byte[] Literal, Keyword? Keyword);

/// <summary>A message or an attribute, with its keywords bound.</summary>
internal sealed class Template(TemplatePart[] parts)
{
    private const int RoomForLateText = 32;

    // Known only once the run has its addresses. Two workers may each make it, and make the same.
    private TemplatePart[]? _folded;

    /// <summary>Its text, if it has no keyword.</summary>
    public TextValue? Constant { get; } = parts is [{ Keyword: null } only] ? new TextValue(only.Literal, []) : null;

    public TextValue Evaluate(Call call)
    {
        if (Constant is not null)
        {
            return Constant;
        }

        // Keywords nest, so each evaluation uses the end of the builder and leaves the rest as it was.
        TextBuilder text = call.Worker.Scratch;
        int start = text.Length;
        WriteTo(call, text);
        text.Late.Clear();
        return text.Take(start);
    }

    public void WriteTo(Call call, TextBuilder text) => Write(call, text, isMessage: false);

    /// <summary>Valid until the worker renders the next.</summary>
    public ReadOnlySpan<byte> RenderMessage(Call call)
    {
        TextBuilder text = call.Worker.Outgoing;
        text.Clear();
        Write(call, text, isMessage: true);
        if (text.Late.Count == 0)
        {
            return text.Written;
        }

        int gap = text.Written.IndexOf("\r\n\r\n"u8);
        int bodyLength = gap < 0 ? 0 : text.Length - gap - 4;
        Span<byte> room = stackalloc byte[RoomForLateText];
        for (int index = text.Late.Count - 1; index >= 0; index--)
        {
            (int position, LateKeyword keyword) = text.Late[index];
            text.Fill(position, keyword(call, text.Written, text.Written[^bodyLength..], room));
        }

        return text.Written;
    }

    // SIPp drops all the white space. The empty line that ends the headers is kept, or the message would be corrupt.
    private static ReadOnlySpan<byte> AfterLineEnd(ReadOnlySpan<byte> literal, TextBuilder text, bool isMessage)
    {
        ReadOnlySpan<byte> rest = literal.TrimStart(" \t\r\n"u8);
        bool endsHeaders = isMessage
            && literal[..^rest.Length].EndsWith("\r\n\r\n"u8)
            && text.Written.IndexOf("\r\n\r\n"u8) < 0;
        return endsHeaders ? literal[^(rest.Length + 2)..] : rest;
    }

    private TemplatePart[] Fold(Call call)
    {
        List<TemplatePart> folded = [];
        var literal = new TextBuilder();
        foreach (TemplatePart part in parts)
        {
            literal.Write(part.Literal);
            if (part.Keyword is { IsFixed: true })
            {
                part.Keyword.Write(call, literal);
            }
            else
            {
                folded.Add(part with { Literal = literal.Take(0).Bytes });
            }
        }

        return [.. folded];
    }

    private void Write(Call call, TextBuilder text, bool isMessage)
    {
        int start = text.Length;
        bool isLineEnded = false;
        foreach ((byte[] literal, Keyword? keyword) in _folded ??= Fold(call))
        {
            text.Write(isLineEnded ? AfterLineEnd(literal, text, isMessage) : literal);
            keyword?.Write(call, text);
            isLineEnded = keyword is { TakesItsLineEnd: true } && text.Written[start..].EndsWith((byte)'\n');
            if (text.Length - start > TextBuilder.MaxLength)
            {
                throw new CallException($"the text would be over {TextBuilder.MaxLength} bytes");
            }
        }
    }
}
