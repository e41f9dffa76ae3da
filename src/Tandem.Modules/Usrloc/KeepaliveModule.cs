using Tandem.Script.Variables;

namespace Tandem.Modules.Usrloc;

/// <summary>Pings registered phones, and notes which of them answer.</summary>
[Module("usrloc")]
internal sealed class KeepaliveModule(UsrlocModule usrloc, BindingStore store, RoutingProgram program) : Module
{
    private const int OnlyBehindNat = 2;
    private const int OnlyUdp = 4;

    // As in Kamailio, a silent phone has this long to register again.
    private const int GraceSeconds = 10;

    private KeepaliveRounds? _rounds;
    private Format? _logText;
    private int[] _codes = [];

    /// <summary>
    /// Anything but 0 pings at each <c>timer_interval</c>; with 2 only behind NAT, with 4 only on UDP.
    /// </summary>
    [Parameter("ka_mode", Min = 0, Max = 7)]
    public int Mode { get; set; }

    /// <summary>The method of a ping.</summary>
    [Parameter("ka_method")]
    public Text Method { get; set; } = Text.From("OPTIONS");

    /// <summary>The URI in the From of a ping.</summary>
    [Parameter("ka_from")]
    public Text From { get; set; } = Text.From("sip:server@kamailio.org");

    /// <summary>The domain in the To of a ping, without <c>use_domain</c>.</summary>
    [Parameter("ka_domain")]
    public Text Domain { get; set; } = Text.From("kamailio.org");

    /// <summary>With 1, pings only bindings that were made under this <c>server_id</c>.</summary>
    [Parameter("ka_filter", Min = 0, Max = 1)]
    public int Filter { get; set; }

    /// <summary>The seconds of silence after which a binding is given up; 0 for never.</summary>
    [Parameter("ka_timeout", Min = 0, Max = int.MaxValue)]
    public int Timeout { get; set; }

    /// <summary>A phone that was heard less than this many seconds ago is not pinged.</summary>
    [Parameter("ka_interval", Min = 0, Max = 1_000_000)]
    public int Interval { get; set; }

    /// <summary>Up to this many seconds are added to <c>ka_interval</c> at random.</summary>
    [Parameter("ka_randomize", Min = 0, Max = 1_000_000)]
    public int IntervalSpread { get; set; }

    /// <summary>The codes and classes of the answers that count, as <c>2,405</c>; 0 for all.</summary>
    [Parameter("ka_reply_codes")]
    public string Codes { get; set; } = "0";

    /// <summary>The level at which answers to pings are logged; 255 for none.</summary>
    [Parameter("ka_loglevel")]
    public int AnswerLevel { get; set; } = 255;

    /// <summary>Ends the line that <c>ka_loglevel</c> logs. Its variables are read on the answer.</summary>
    [Parameter("ka_logmsg")]
    public Text AnswerText { get; set; } = Text.From(" to-uri: [$tu] remote-addr: [$sas]");

    public override void Validate()
    {
        if (!AsciiText.IsToken(Method.Span) || !SipUri.TryParse(From.Span, out _))
        {
            throw new ConfigException("ka_method must be one word, and ka_from a URI");
        }

        string[] codes = Codes.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        _codes = [.. codes.Select(ParseCode).Where(code => code != 0)];
        _logText = AnswerLevel == 255 ? null : Format.Parse(AnswerText, program.Scope).OrThrow();
    }

    public override void Start()
    {
        if (Mode != 0 && store.IsUncached)
        {
            program.Server.Log.Write(
                LogLevel.Warning, "usrloc", "ka_mode sends no pings with db_mode 3; nathelper does");
        }
        else if (Mode != 0)
        {
            program.Events.ReplyRouted.Add(run => new(!TakeAnswer(run)));
            _rounds = new KeepaliveRounds(program.Server.Workers[0], usrloc, Visit);
            _rounds.Start();
        }
    }

    public override void Stop() => _rounds?.Stop();

    private static int ParseCode(string text) =>
        AsciiText.TryParseNumber(Text.From(text).Span, out int code) && code is <= 6 or (>= 100 and <= 699)
            ? code
            : throw new ConfigException(
                $"`{text}` in ka_reply_codes is neither a reply's code nor a class from 1 to 6");

    private static Text NextHop(in Binding binding) => PathVector.TrySplit(binding.Path, out Text hop, out _)
        ? hop
        : binding.Received.IsEmpty ? binding.Uri : binding.Received;

    private static bool IsUdp(Text uri) =>
        SipUri.TryParse(uri.Span, out SipUri parts)
        && parts is { IsSecure: false, Transport: Transport.None or Transport.Udp };

    private static void GiveUp(LocationTable table, in Binding binding, uint now)
    {
        uint heardAt = binding.HeardAt;
        uint end = now + GraceSeconds;
        table.Amend(binding, stored => stored.HeardAt == heardAt ? stored with { ExpiresAt = end } : stored);
    }

    private void Visit(Worker worker, LocationTable table, Binding binding)
    {
        uint now = Binding.Now(worker.Server);
        if (!binding.IsLive(now) || !IsChosen(binding))
        {
            return;
        }

        long silence = (long)now - binding.HeardAt;
        bool canBeShortened = binding.ExpiresAt != Binding.Permanent && binding.SecondsLeft(now) > GraceSeconds;
        if (Timeout > 0 && silence > Timeout && canBeShortened)
        {
            GiveUp(table, binding, now);
        }

        if (silence >= Interval + worker.Random.Next(IntervalSpread + 1))
        {
            Run run = worker.BeginEvent(program);
            worker.Complete(run, PingAsync(run, table, binding));
        }
    }

    private bool IsChosen(in Binding binding) =>
        ((Mode & OnlyBehindNat) == 0 || (binding.BranchFlags & usrloc.NatMask) != 0)
        && ((Mode & OnlyUdp) == 0 || (binding.ConnectionId == 0 && IsUdp(NextHop(binding))))
        && !(usrloc.DropsLost && binding.HasLostConnection(program.Server))
        && (Filter == 0 || binding.ServerId == program.Settings.ServerId);

    private async ValueTask PingAsync(Run run, LocationTable table, Binding binding)
    {
        Hop hop = run.Server.Connections.Find(binding.ConnectionId) is { } open && Hop.Over(run, open) is { } back
            ? back
            : await Hop.ResolveAsync(run, NextHop(binding), binding.SocketIn(program));
        if (hop.Socket is { } socket)
        {
            var request = new KeepaliveRequest(Method, From, usrloc.UsesDomain, Domain);
            run.Worker.Send(program, hop, request.Write(run.Worker, socket, binding, table.Hash(binding.Aor.Span)));
        }
    }

    private bool TakeAnswer(Run run)
    {
        if (!KeepaliveRequest.TryReadAnswer(run, Method, out KeepaliveAnswer answer))
        {
            return false;
        }

        int status = run.Message.StatusCode;
        if (_codes.Length > 0 && !_codes.Contains(status) && !_codes.Contains(status / 100))
        {
            return true;
        }

        uint now = Binding.Now(run.Server);
        foreach (LocationTable table in usrloc.Locations.Tables)
        {
            if (table.Find(answer.AorHash, answer.Ruid.Span) is { } binding)
            {
                int roundTrip = answer.Microseconds;
                table.Amend(binding, stored => stored with { HeardAt = now, RoundTripMicroseconds = roundTrip });
            }
        }

        if (_logText is not null && run.Logs((LogLevel)AnswerLevel, "usrloc"))
        {
            string seconds = $"{answer.Microseconds / 1_000_000}.{answer.Microseconds % 1_000_000:000000}";
            string line = $"keepalive roundtrip: {seconds} sec - ruid [{answer.Ruid}]{_logText.EvaluateText(run)}";
            run.Log((LogLevel)AnswerLevel, "usrloc", line);
        }

        return true;
    }
}
