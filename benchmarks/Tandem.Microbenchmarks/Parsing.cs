namespace Tandem.Microbenchmarks;

public class Parsing
{
    private readonly Message _message = new();
    private readonly Message _invite = Samples.Load(Samples.Invite);

    [Benchmark]
    public int IndexInvite()
    {
        _message.Load(Samples.Invite);
        return _message.Headers.Length;
    }

    [Benchmark]
    public bool IndexReplyAndReadSecondVia()
    {
        _message.Load(Samples.Ringing);
        return _message.TryGetSecondVia(out _);
    }

    [Benchmark]
    public bool ReadFromAndItsUri() =>
        NameAddress.TryParse(_invite.Bytes, _invite.ValueOf(HeaderKind.From), out NameAddress from)
        && SipUri.TryParse(_invite.Bytes, from.Uri, out _);
}
