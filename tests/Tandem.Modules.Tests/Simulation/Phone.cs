namespace Tandem.Modules.Tests.Simulation;

/// <summary>What a caller and a callee share: RFC 3261's transactions over UDP, and the end of a dialog.</summary>
internal abstract class Phone(Call call, Endpoint address)
{
    protected const int T1 = 500;
    protected const int T2 = 4000;
    private const int Patience = 64 * T1;

    private readonly List<Packet> _unanswered = [];
    private readonly List<Packet> _replies = [];
    private int _branches;

    public Endpoint Address => address;

    protected World World => call.World;

    protected string Name { get; } = $"{address}";

    protected string CallId => $"{call.Number}@call";

    protected string Contact => $"<sip:{Name}>";

    public void Receive(Packet packet)
    {
        if (packet is { Code: > 0, Method: "INVITE" })
        {
            OnInviteReply(packet);
        }
        else if (packet.Code >= 200)
        {
            _unanswered.RemoveAll(request => IsSameTransaction(request, packet));
        }
        else if (packet.Code == 0 && _replies.FindLast(reply => IsSameTransaction(reply, packet)) is { } last)
        {
            Send(last);
        }
        else if (packet is { Code: 0, Method: "BYE" })
        {
            bool hasCrossed = _unanswered.Exists(request => request.Method == "BYE");
            World.Note(Sight.ByesCrossed, hasCrossed);
            Send(Reply(packet, hasCrossed ? 481 : 200));
            OnBye(packet);
        }
        else if (packet.Code == 0)
        {
            OnRequest(packet);
        }
    }

    protected abstract void OnInviteReply(Packet reply);

    protected abstract void OnRequest(Packet request);

    protected abstract void OnBye(Packet bye);

    protected string NewBranch() => $"z9hG4bK-{call.Number}-{++_branches}-{Name.Replace(':', '-')}";

    /// <param name="headers">Whole lines, with those that a reply copies above To.</param>
    protected Packet Request(string method, ReadOnlySpan<char> uri, string branch, int cseq, string headers) =>
        new($"{method} {uri} SIP/2.0\r\nVia: SIP/2.0/UDP {Name};branch={branch}\r\n"
            + $"CSeq: {cseq} {method}\r\n{headers}\r\n");

    /// <summary>A request of the dialog that an INVITE or its 2xx has made.</summary>
    protected Packet InDialog(string method, int cseq, Packet peer, ReadOnlySpan<char> from, ReadOnlySpan<char> to)
    {
        ReadOnlySpan<char> route = peer.Value("\nRecord-Route: ");
        string headers = $"Route: {route}\r\nCall-ID: {CallId}\r\nFrom: {from}\r\nTo: {to}\r\n";
        return Request(method, peer.Value("\nContact: ").Trim("<>"), NewBranch(), cseq, headers);
    }

    /// <summary>Makes a reply, and keeps it for the copies of its request.</summary>
    protected Packet Reply(Packet request, int code)
    {
        _replies.Add(request.Reply(code, tag: Name.Replace(':', '-'), Contact));
        return _replies[^1];
    }

    protected void Send(Packet packet) => World.ToProxy(call, address, packet);

    /// <summary>Timers E and F.</summary>
    protected void Ask(Packet request)
    {
        _unanswered.Add(request);
        Repeat(request, T2, until: () => !_unanswered.Contains(request));
    }

    /// <summary>Sends now, and again at intervals that double from T1, for 64 times T1.</summary>
    protected void Repeat(Packet packet, int longestInterval, Func<bool> until)
    {
        int waited = 0;
        int interval = T1;
        SendAgain();

        void SendAgain()
        {
            if (waited < Patience && !until())
            {
                Send(packet);
                World.After(interval, SendAgain);
                waited += interval;
                interval = Math.Min(2 * interval, longestInterval);
            }
        }
    }

    private static bool IsSameTransaction(Packet one, Packet other) =>
        one.Method == other.Method && one.Branch == other.Branch;
}
