namespace Tandem.Modules.Tests.Simulation;

/// <summary>Dials, may cancel, acknowledges every final reply, and ends every dialog that it gets.</summary>
internal sealed class Caller(Call call, Endpoint address) : Phone(call, address)
{
    private const string From = "<sip:alice@example.test>;tag=a";
    private const string To = "<sip:bob@example.test>";

    // The config routes each in its own way.
    private static readonly string[] Users =
        ["plain", "plain", "plain", "serial", "serial", "forked", "forked", "parked", "suspended", "refused"];

    private readonly string _uri = $"sip:{Users[call.World.Random.Next(Users.Length)]}@127.0.0.3:5070";
    private readonly List<Packet> _acks = [];
    private string _branch = "";
    private int _status;
    private bool _wantsToCancel;
    private bool _hasCancelled;
    private bool _isHungUpOn;

    public void Dial()
    {
        _branch = NewBranch();
        Repeat(OfInvite("INVITE", To), longestInterval: int.MaxValue, until: () => _status > 0);
        if (World.Chance(30))
        {
            World.After(World.Random.Next(500), GiveUp);
        }
    }

    protected override void OnInviteReply(Packet reply)
    {
        bool isFirstFinal = _status < 200 && reply.Code >= 200;
        _status = _status < 200 ? reply.Code : _status;
        World.Note(Sight.Answered, isFirstFinal && reply.IsAnswer);
        World.Note(Sight.Cancelled, isFirstFinal && reply.Code == 487);
        World.Note(Sight.TimedOut, isFirstFinal && reply.Code == 408);
        World.Note(Sight.CancelCrossedAnswer, isFirstFinal && reply.IsAnswer && _hasCancelled);
        if (reply.Code >= 300)
        {
            Send(OfInvite("ACK", reply.Value("\nTo: ")));
        }
        else if (reply.Code >= 200)
        {
            Accept(reply);
        }
        else if (_wantsToCancel)
        {
            Cancel();
        }

        if (reply.Code == 182)
        {
            AskToResume(reply.Value("SIP/2.0 182 "));
        }
    }

    protected override void OnRequest(Packet request) => World.Faults.Add($"the caller got:\n{request.Text}");

    protected override void OnBye(Packet bye) => _isHungUpOn = true;

    private Packet OfInvite(string method, ReadOnlySpan<char> to) =>
        Request(method, _uri, _branch, 1, $"Call-ID: {CallId}\r\nFrom: {From}\r\nTo: {to}\r\nContact: {Contact}\r\n");

    // RFC 3261 9.1 has a CANCEL wait for a provisional reply. Not every phone does.
    private void GiveUp()
    {
        _wantsToCancel = true;
        if (_status > 0 || World.Chance(30))
        {
            Cancel();
        }
    }

    private void Cancel()
    {
        if (_status < 200 && !_hasCancelled)
        {
            _hasCancelled = true;
            Ask(OfInvite("CANCEL", To));
        }
    }

    // With a Call-ID of its own, it mostly comes to another worker than the one that has the transaction.
    private void AskToResume(ReadOnlySpan<char> transaction)
    {
        string headers = $"Subject: {transaction}\r\nCall-ID: {CallId}.resume\r\nFrom: {From}\r\nTo: {To}\r\n";
        Ask(Request("NOTIFY", _uri, NewBranch(), 1, headers));
    }

    // RFC 3261 13.2.2.4: each copy of a 2xx gets its dialog's ACK.
    private void Accept(Packet answer)
    {
        if (_acks.Find(ack => ack.ToTag == answer.ToTag) is { } sent)
        {
            Send(sent);
            return;
        }

        _acks.Add(InDialog("ACK", 1, answer, From, answer.Value("\nTo: ")));
        Send(_acks[^1]);
        bool isWanted = _acks.Count == 1 && !_wantsToCancel;
        World.After(isWanted ? World.Random.Next(1000) : 0, () =>
        {
            if (!isWanted || !_isHungUpOn)
            {
                // The config parks a BYE with the higher number.
                Ask(InDialog("BYE", World.Chance(10) ? 3 : 2, answer, From, answer.Value("\nTo: ")));
            }
        });
    }
}
