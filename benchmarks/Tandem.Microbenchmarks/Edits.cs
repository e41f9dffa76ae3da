namespace Tandem.Microbenchmarks;

/// <summary>Each case notes its edits, and writes the message.</summary>
public class Edits
{
    private readonly Message _invite = Samples.Load(Samples.Invite);
    private readonly EditList _edits = new();
    private readonly MessageWriter _writer = new();

    [Benchmark]
    public int Forward()
    {
        _edits.Insert(_invite.HeadersStart, "Via: SIP/2.0/UDP 192.0.2.1;branch=z9hG4bK1\r\n"u8);
        ViaEdits.MarkSource(_invite, _edits, "192.0.2.10"u8, 5070);
        return Write("sip:442079460123@192.0.2.20:5080"u8);
    }

    [Benchmark]
    public int ChangeHeaders()
    {
        HeaderValues supported = _invite.Values(HeaderKind.Supported);
        supported.MoveNext();
        ValueEdits.RemoveValue(_invite, _edits, supported.Current);
        _edits.Remove(_invite.Headers[_invite.IndexOf(HeaderKind.UserAgent)].Line);
        _edits.Insert(_invite.HeadersEnd, "P-Asserted-Identity: <sip:+442079460999@trunk.example.test>\r\n"u8);
        return Write();
    }

    [Benchmark]
    public int ChangeBody()
    {
        _edits.Insert(_invite.Body.End, "a=ptime:20\r\n"u8);
        return Write();
    }

    private int Write(ReadOnlySpan<byte> uri = default)
    {
        _writer.Clear();
        MessageRenderer.Write(_invite, _edits, _writer, uri);
        _edits.Clear();
        return _writer.Length;
    }
}
