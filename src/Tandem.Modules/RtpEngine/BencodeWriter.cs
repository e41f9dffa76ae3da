namespace Tandem.Modules.RtpEngine;

/// <summary>Writes bencode. Each string has its length before it, so no content can end it or begin a key.</summary>
internal readonly struct BencodeWriter(MessageWriter writer)
{
    public void BeginDictionary() => writer.Write('d');

    public void BeginList() => writer.Write('l');

    public void End() => writer.Write('e');

    public void Write(ReadOnlySpan<byte> text)
    {
        writer.Write(text.Length);
        writer.Write(':');
        writer.Write(text);
    }

    public void Write(ReadOnlySpan<byte> key, Value value)
    {
        Write(key);
        if (value.IsNumber)
        {
            writer.Write('i');
            writer.Write(value.Number);
            End();
        }
        else
        {
            Write(value.Text.Span);
        }
    }

    /// <summary>Leaves out a member that is empty.</summary>
    public void WriteIfAny(ReadOnlySpan<byte> key, ReadOnlySpan<byte> text)
    {
        if (!text.IsEmpty)
        {
            Write(key);
            Write(text);
        }
    }

    public void WriteList(ReadOnlySpan<byte> key, IEnumerable<Text> items)
    {
        Write(key);
        BeginList();
        foreach (Text item in items)
        {
            Write(item.Span);
        }

        End();
    }
}
