namespace Tandem.Modules.Tests.Simulation;

/// <summary>A message as the phones read it, without the parsers that are under test.</summary>
internal sealed class Packet
{
    public Packet(string text)
    {
        Text = text;
        Code = text.StartsWith("SIP/2.0 ", StringComparison.Ordinal) ? int.Parse(text.AsSpan(8, 3), null) : 0;
        ReadOnlySpan<char> cseq = Value("\nCSeq: ");
        Method = cseq[(cseq.IndexOf(' ') + 1)..].ToString();
        Branch = Between(Value("\nVia: "), ";branch=", ';').ToString();
        ToTag = Between(Value("\nTo: "), ";tag=", ';').ToString();
    }

    public string Text { get; }

    /// <summary>0 in a request.</summary>
    public int Code { get; }

    /// <summary>That of its CSeq.</summary>
    public string Method { get; }

    public string Branch { get; }

    public string ToTag { get; }

    public int CallNumber => int.Parse(Between(Text, "\nCall-ID: ", '@'), null);

    public bool IsAnswer => Method == "INVITE" && Code is >= 200 and < 300;

    /// <summary>The rest of the line that has <paramref name="start"/>; empty if none has.</summary>
    public ReadOnlySpan<char> Value(string start) => Between(Text, start, '\r');

    /// <summary>RFC 3261 8.2.6.2.</summary>
    /// <param name="tag">For a To that has none.</param>
    public Packet Reply(int code, string tag, string contact)
    {
        // The phones write all that is copied above To, and the server adds its headers there too.
        int start = Text.IndexOf('\n') + 1;
        ReadOnlySpan<char> copied = Text.AsSpan(start..Text.IndexOf("\r\nTo: ", StringComparison.Ordinal));
        string to = ToTag == "" ? $"{Value("\nTo: ")};tag={tag}" : $"{Value("\nTo: ")}";
        return new Packet($"SIP/2.0 {code} Any\r\n{copied}\r\nTo: {to}\r\nContact: {contact}\r\n\r\n");
    }

    private static ReadOnlySpan<char> Between(ReadOnlySpan<char> text, string start, char end)
    {
        int at = text.IndexOf(start, StringComparison.Ordinal);
        ReadOnlySpan<char> rest = at < 0 ? default : text[(at + start.Length)..];
        return rest.IndexOf(end) is >= 0 and int length ? rest[..length] : rest;
    }
}
