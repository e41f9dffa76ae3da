namespace Tandem.Modules.Tests.Simulation;

/// <summary>
/// Judges one call at the server's own socket, so that what the network loses neither excuses it nor counts against it.
/// </summary>
internal sealed class Referee(World world, int number)
{
    private readonly List<Exchange> _exchanges = [];
    private readonly List<Leg> _legs = [];

    private bool IsCancelled => _exchanges.Exists(exchange => exchange.Method == "CANCEL");

    public void Arrived(Endpoint from, Packet packet)
    {
        if (packet is { Code: 0, Method: not "ACK" } && ExchangeOf(packet) is null)
        {
            world.Note(Sight.CancelBeforeInvite, packet.Method == "INVITE" && IsCancelled);
            _exchanges.Add(new Exchange(packet.Method, packet.Branch));
        }
        else if (packet is { Code: > 0, Method: "INVITE" } && LegTo(from) is { } leg)
        {
            world.Note(Sight.CancelCrossedProvisional, packet.Code < 200 && leg.Status == 0 && IsCancelled);
            leg.Status = Math.Max(leg.Status, packet.Code);
            leg.RangOut |= packet.Code == 480 && leg.HasRung && !leg.IsCancelled;
            leg.HasRung |= packet.Code < 200 && leg.Status < 200;
            leg.Unpassed += packet.IsAnswer ? 1 : 0;
            leg.Tag = packet.ToTag;
        }
    }

    public void Left(Endpoint to, Packet packet)
    {
        if (packet.Code > 0)
        {
            Replied(packet);
            return;
        }

        Leg? leg = LegTo(to);
        if (leg is null && packet.Method == "INVITE")
        {
            world.Note(Sight.FailedOver, _legs.Count > 0 && _legs.TrueForAll(earlier => earlier.Status >= 300));
            world.Note(Sight.Resumed, packet.Text.StartsWith("INVITE sip:suspended", StringComparison.Ordinal));
            _legs.Add(new Leg(to, packet.Branch));
        }
        else if (leg is not null && packet.Branch == leg.Branch)
        {
            Require(packet.Method != "CANCEL" || leg.Status > 0, "a callee is cancelled before its first reply");
            leg.IsCancelled |= packet.Method == "CANCEL";
            leg.IsAcknowledged |= packet.Method == "ACK";
        }
        else
        {
            Require(packet.Method != "INVITE", "the INVITE is forwarded to one callee twice");
        }
    }

    /// <summary>The call is long over.</summary>
    public void Close()
    {
        world.Note(Sight.CallChecked);
        foreach (Exchange exchange in _exchanges)
        {
            world.Note(Sight.RequestChecked);
            Require(exchange.Code > 0, $"the {exchange.Method} has no final reply");
        }

        foreach (Leg leg in _legs)
        {
            Require(leg.Unpassed <= 0, "a copy of a 2xx is not passed on");
            Require(leg.IsAcknowledged == leg.Status >= 300, "a failure has no ACK, or an ACK no failure");
            Require(!leg.RangOut, "a callee is left ringing");
        }
    }

    private void Replied(Packet reply)
    {
        if (ExchangeOf(reply) is not { } exchange)
        {
            Require(false, $"a {reply.Code} answers no request");
            return;
        }

        if (reply.IsAnswer && _legs.Find(leg => leg.Tag == reply.ToTag) is { } answered)
        {
            answered.Unpassed--;
        }

        if (exchange.Code == 0)
        {
            (exchange.Code, exchange.Tag) = reply.Code >= 200 ? (reply.Code, reply.ToTag) : (0, "");
        }
        else if (reply.Code != exchange.Code || reply.ToTag != exchange.Tag)
        {
            // RFC 3261 16.7: a 2xx to an INVITE is passed on whatever went before it.
            Require(reply.IsAnswer, $"the {exchange.Method} gets {reply.Code} after {exchange.Code}");
            world.Note(exchange.Code < 300 ? Sight.AnswerAfterAnswer : Sight.AnswerAfterFailure);
        }
    }

    private Exchange? ExchangeOf(Packet packet) =>
        _exchanges.Find(exchange => exchange.Method == packet.Method && exchange.Branch == packet.Branch);

    private Leg? LegTo(Endpoint callee) => _legs.Find(leg => leg.Callee == callee);

    private void Require(bool holds, string fault)
    {
        if (!holds)
        {
            world.Faults.Add($"call {number}: {fault}");
        }
    }

    /// <summary>A request that reached the server, and its first final reply.</summary>
    private sealed record Exchange(string Method, string Branch)
    {
        public int Code { get; set; }

        public string Tag { get; set; } = "";
    }

    /// <summary>The INVITE that the server sent to one callee.</summary>
    private sealed record Leg(Endpoint Callee, string Branch)
    {
        /// <summary>The highest code that has reached the server.</summary>
        public int Status { get; set; }

        public string Tag { get; set; } = "";

        public bool HasRung { get; set; }

        /// <summary>It gave up by itself, long after the server's timer should have cancelled it.</summary>
        public bool RangOut { get; set; }

        public bool IsCancelled { get; set; }

        public bool IsAcknowledged { get; set; }

        /// <summary>The copies of its 2xx that came in, less those that went out. A late INVITE gets one too.</summary>
        public int Unpassed { get; set; }
    }
}
