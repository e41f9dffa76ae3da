using System.Text;
using Tandem.Net;
using Tandem.Proxy;
using Tandem.Proxy.Tracing;
using Tandem.Sip;

namespace Tandem.Testing.Replay;

/// <summary>One pass over a capture: moves the clock, and brings each message to the part that deals with it.</summary>
internal sealed class ReplaySession
{
    /// <summary>Of a longer pause in the capture, timers see only this much.</summary>
    public static readonly TimeSpan LongestPause = TimeSpan.FromHours(1);

    private readonly ReplayResult _result = new();
    private readonly MemoryServer _server;
    private readonly CaptureFeed _feed;
    private readonly CaptureKnowledge _known;
    private readonly ScriptWatch _script;
    private readonly FindingGroups _groups;
    private readonly ServerAddresses _addresses;
    private readonly OutsideConnections _connections;
    private readonly MediaRelays _relays;
    private readonly OwnRequests _probes;
    private readonly Matcher _matcher;
    private readonly Judge _judge;
    private readonly LoggedErrors _errors;
    private bool _isTimePassing;
    private long _packet;

    public ReplaySession(MemoryServer server, CaptureFeed feed, CaptureKnowledge known)
    {
        (_server, _feed, _known) = (server, feed, known);
        TimeSpan tolerance = known.Options.Tolerance;
        _script = new ScriptWatch(known.Exchanges, known.Learned, Network);
        _groups = new FindingGroups(Program.Scope.Secrets);
        _errors = new LoggedErrors(new Secrets(Program.Scope.Secrets));
        _addresses = new ServerAddresses(Program.Sockets, Network);
        _connections = new OutsideConnections(Network, _addresses, tolerance, TakeReplayed);
        _relays = new MediaRelays(known.Ahead, _script, _groups, _result, tolerance);
        var differences = new Differences(_addresses, known.Forms, known.Options);
        _probes = new OwnRequests(known.Forms, differences, _groups, _result);
        _matcher = new Matcher(known.Forms, differences, known.Learned, _result, Deliver);
        _judge = new Judge(_matcher, _probes, _groups, _result);
    }

    /// <summary>The messages that the captured server sent.</summary>
    public long CapturedOutputs { get; private set; }

    private MemoryNetwork Network => _server.Network;

    private RoutingProgram Program => _server.Server.Program!;

    private ExchangeTable Exchanges => _known.Exchanges;

    public ReplayResult Play()
    {
        Attach();
        while (ReadAhead() is { } item)
        {
            MoveClock(item.Traffic.Time);
            _packet = item.Traffic.Number;
            Take(item);
            Network.RunUntilIdle();
            _script.Rest();
            Exchanges.Sweep(Network.UtcNow);
            _server.TakeSent();
            Array.ForEach(_server.TakeLog(), _errors.Add);
        }

        // A timer of Kamailio's may have fired just before the end, and Tandem's must get its chance too.
        MoveClock(_feed.Now);
        _judge.End = _feed.Now;
        MoveClock(_feed.Now + _known.Options.Tolerance);
        Exchanges.RetireAll();
        return Finish();
    }

    private void Attach()
    {
        Exchanges.OnRetired = _judge.Settle;
        _known.Names.Upcoming = () => _known.Hindsight.Upcoming(_script.Current);
        _server.Server.Tracer = _script.Follow;
        Program.Events.BytesOut += _script.OnBytesOut;

        // What a name leads to may depend on the call.
        Resolver resolver = Network.Resolver;
        resolver.LeastLifetime = resolver.MostLifetime = resolver.FailureLifetime = TimeSpan.Zero;
        resolver.ClearCache();
        Network.AnswerOutside = request =>
            MediaRelays.Bytes(_relays.Answer(MediaRelays.Text(request), null, Network.UtcNow));
        Network.Sent += TakeDatagram;
        Array.ForEach(_server.TakeSent(), early => TakeDatagram(early.From, early.To, early.Bytes));
    }

    private Captured? ReadAhead()
    {
        while (!_known.Ahead.IsFull && _feed.Next() is { } item)
        {
            item = item with { Direction = _addresses.Classify(item.Traffic, item.Message) };
            _known.ForeseeNames(item);
            if (item.Traffic.Transport == Transport.Tcp)
            {
                _connections.Foresee(item.Traffic);
            }
            else if (item.Message is null && !CaptureKnowledge.IsDnsAnswer(item))
            {
                _relays.Foresee(item.Traffic);
            }

            _known.Ahead.Add(item);
        }

        return _known.Ahead.Take();
    }

    private void MoveClock(DateTimeOffset time)
    {
        TimeSpan pause = time - Network.UtcNow;
        _isTimePassing = true;
        Network.Advance(pause < TimeSpan.Zero ? TimeSpan.Zero : pause < LongestPause ? pause : LongestPause);
        Network.StartDate += pause > LongestPause ? pause - LongestPause : TimeSpan.Zero;
        _isTimePassing = false;
        _script.Rest();
    }

    private void Take(Captured item)
    {
        WireEvent traffic = item.Traffic;
        bool isIn = item.Direction == Direction.In;
        switch (traffic.Kind, item.Message)
        {
            case (WireEventKind.Data, null) when CaptureKnowledge.IsDnsAnswer(item):
                _known.Names.Learn(traffic.Bytes.Span, isEarly: false);
                break;
            case (_, var message) when item.Direction == Direction.Elsewhere:
                _result.Count(Skip.Elsewhere, message is null ? 0 : 1);
                break;
            case (_, { } message):
                Take(message, isIn);
                break;
            case (WireEventKind.Data, _) when isIn && traffic.Transport == Transport.Tcp:
                _connections.Send(traffic, traffic.Bytes.Span);
                break;
            case (WireEventKind.Closed, _):
                (Endpoint from, Endpoint to) = (traffic.Source, traffic.Destination);
                _connections.Close(own: isIn ? to : from, peer: isIn ? from : to);
                break;
            case (WireEventKind.Encrypted, _) when isIn:
                _result.Count(Skip.Encrypted);
                break;
            case (WireEventKind.Unreadable, _):
                _result.Count(Skip.UnreadableStream);
                break;
        }
    }

    private void Take(WireMessage message, bool isIn)
    {
        bool isCut = message.Traffic.Kind == WireEventKind.Cut;
        CapturedOutputs += isIn ? 0 : 1;
        Exchange? exchange = Exchanges.Find(message.Key, message.Time);
        bool isProbe = isIn ? !message.IsRequest && _probes.Covers(message) : OwnRequests.IsOne(message);
        if (exchange is null && !isCut && isProbe)
        {
            TakeCapturedProbe(message);
            return;
        }

        exchange ??= Exchanges.Begin(message.Key, message.Time, isPlayed: isIn && message.Opens && !isCut);
        if (isCut)
        {
            _result.Count(Skip.Truncated);
            Doubts.Raise(exchange, Doubt.LostPacket);
        }
        else if (!exchange.IsPlayed)
        {
            _result.Count(exchange.Doubt == Doubt.LostPacket ? Skip.LostPacket : Skip.BeganEarlier);
        }
        else if (isIn)
        {
            Learned.NoteRequest(exchange, message);
            _relays.NotePlayed(exchange, message);
            _matcher.TakeInput(exchange, message);
        }
        else
        {
            _judge.NoteReaction(message.Time - exchange.LastInputAt);
            _matcher.TakeCaptured(exchange, message);
        }

        Bound(exchange);
    }

    private void TakeCapturedProbe(WireMessage message)
    {
        if (message.IsRequest)
        {
            WireMessage? answer = _known.Ahead.Of(message.Key, Direction.In).FirstOrDefault(reply => reply.Code >= 200);
            _probes.TakeCaptured(message, answer, isLast: _feed.Now - message.Time < _known.Options.Tolerance);
        }
    }

    // It only queues the message, so that it may be called while the network runs.
    private void Deliver(Exchange exchange, WireMessage input)
    {
        _result.Played++;
        ReadOnlySpan<byte> bytes =
            exchange.Values.Translate(input) is { } text ? Encoding.Latin1.GetBytes(text) : input.Traffic.Bytes.Span;
        Deliver(input.Traffic, bytes);
    }

    private void Deliver(WireEvent way, ReadOnlySpan<byte> bytes)
    {
        if (way.Transport == Transport.Udp)
        {
            Network.Inject(way.Source, way.Destination, bytes);
        }
        else
        {
            _connections.Send(way, bytes);
        }
    }

    private void TakeDatagram(Endpoint from, Endpoint to, byte[] bytes)
    {
        if (WireMessage.LooksLikeSip(bytes))
        {
            TakeReplayed(new WireEvent(0, Network.UtcNow, WireEventKind.Data, Transport.Udp, from, to, bytes));
        }
        else if (RelayCommand.HasCookie(bytes)
            && RelayCommand.Split(bytes) is var (cookie, command)
            && _relays.Answer(command, to, Network.UtcNow) is { } answer)
        {
            Network.Inject(to, from, MediaRelays.Bytes($"{cookie} {answer}"));
        }
    }

    private void TakeReplayed(WireEvent traffic)
    {
        var message = new WireMessage(traffic);
        Exchange? exchange = Exchanges.Find(message.Key, message.Time);
        (Exchange Exchange, List<Culprit> Lines)? origin = _script.TakeOrigin(traffic.Bytes.Span);
        origin = _isTimePassing && origin?.Exchange != exchange ? null : origin;
        if (exchange is null && OwnRequests.IsOne(message))
        {
            if (_judge.End is null
                && _probes.TakeReplayed(message, _packet, origin?.Lines ?? [], _isTimePassing) is { } reply)
            {
                Deliver(traffic with { Source = traffic.Destination, Destination = traffic.Source }, reply);
            }

            return;
        }

        // The script may have changed the Call-ID or CSeq. Else a timer has fired for a transaction that made way.
        exchange ??= origin is null ? null : Exchanges.Begin(message.Key, message.Time, isPlayed: true);
        if (exchange is { IsPlayed: true })
        {
            List<Culprit> lines = origin?.Lines ?? ScriptWatch.TimerOrigin(exchange);
            _matcher.TakeReplayed(exchange, message, _isTimePassing, lines, (origin?.Exchange ?? exchange).Trail);
            Bound(exchange);
        }
    }

    private void Bound(Exchange exchange)
    {
        if (exchange.Captured.Count + exchange.Replayed.Count > Exchange.MaxItems)
        {
            _judge.Settle(exchange);
        }
        else if (exchange.Findings.Count > Exchange.MaxItems)
        {
            _judge.Report(exchange);
        }

        Exchanges.Weigh(exchange);
    }

    private ReplayResult Finish()
    {
        _probes.Finish();
        _relays.Finish();
        _judge.Finish(_known.Learned.RacesWon);
        foreach (Finding finding in _known.Hindsight.CompareShares())
        {
            _groups.Add(finding);
        }

        List<DifferenceGroup> groups = _groups.Finish();
        _result.Differences = groups.FindAll(group => group.Doubt == Doubt.None);
        _result.Unproven = groups.FindAll(group => group.Doubt != Doubt.None);
        _result.Packets = _feed.Packets;
        _result.Duration = _feed.Now - (_feed.Start ?? _feed.Now);
        _result.Errors = _errors.Texts;
        _result.Fault = _feed.Fault;
        _result.Sockets = [.. _addresses.Served.Select(socket => socket.ToString())];
        _result.FollowedChoices = _known.Hindsight.Choices;
        _result.GuessedNames = [.. _known.Names.Guessed];
        _result.UnknownNames = [.. _known.Names.Unknown.Except(_known.Names.Guessed)];

        // Some modules write as they stop.
        _server.Server.Stop();
        (_result.HeldWrites, _result.DroppedWrites) = (_server.HeldWrites!.Count, _server.HeldWrites.Dropped);
        _result.HeldRequests = _server.Services.Unstated;
        return _result;
    }
}
