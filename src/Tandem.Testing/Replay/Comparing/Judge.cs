namespace Tandem.Testing.Replay;

/// <summary>
/// Decides what the differences of a transaction come to: the one with which the two servers parted, those that
/// only follow from it, and those that prove nothing.
/// </summary>
internal sealed class Judge(Matcher matcher, OwnRequests probes, FindingGroups groups, ReplayResult result)
{
    /// <summary>With so many provisional replies lost and none passed on, it was no race that lost them.</summary>
    public const int LeastSuspectRaces = 8;

    private static readonly TimeSpan SameMoment = TimeSpan.FromSeconds(1);

    private readonly List<Finding> _lostRaces = [];
    private long _racesLost;
    private TimeSpan _slowest = TimeSpan.FromMilliseconds(1);

    /// <summary>When the capture ended; null until it has.</summary>
    public DateTimeOffset? End { get; set; }

    /// <summary>Kamailio has sent something so long after a message came.</summary>
    public void NoteReaction(TimeSpan delay) =>
        _slowest = delay > _slowest && delay <= Matcher.LongestReaction ? delay : _slowest;

    public void Settle(Exchange exchange)
    {
        if (exchange is { Captured: [], Replayed: [], Findings: [] })
        {
            return;
        }

        matcher.PairTheRest(exchange);
        Excuse(exchange, exchange.Captured, sent => Differences.Missing(sent, exchange));
        Excuse(exchange, exchange.Replayed, Differences.Extra);
        exchange.Replayed.RemoveAll(sent => sent.Message.Time > End);
        result.Count(Skip.EndOfCapture, exchange.Captured is [] ? exchange.Replayed.RemoveAll(IsCutOff) : 0);
        AddUnpaired(exchange);
        Report(exchange);
        exchange.Captured.Clear();
        exchange.Replayed.Clear();
        exchange.Held.Clear();
    }

    /// <summary>Hands on the differences that have been found so far.</summary>
    public void Report(Exchange exchange)
    {
        Report(exchange, [.. exchange.Findings.OrderBy(finding => finding.IsSecondary).ThenBy(finding => finding.Time)]);
        exchange.Findings.Clear();
    }

    /// <param name="racesWon">How often both servers passed on a provisional reply that came with a final one.</param>
    public void Finish(long racesWon)
    {
        if (racesWon == 0 && _racesLost >= LeastSuspectRaces)
        {
            _lostRaces.ForEach(finding => groups.Add(finding));
            _racesLost -= _lostRaces.Count;
        }

        result.Count(Skip.Race, _racesLost);
    }

    private static void AddUnpaired(Exchange exchange)
    {
        Sent? was = exchange.Captured.Find(IsTelling);
        Sent? now = exchange.Replayed.Find(IsTelling);
        if (was is not null && now is not null && (was.Message.Time - now.Message.Time).Duration() < SameMoment)
        {
            exchange.Captured.Remove(was);
            exchange.Replayed.Remove(now);
            exchange.Findings.Add(Differences.Replaced(was, now));
        }

        exchange.Findings.AddRange(exchange.Captured.Select(sent => Differences.Missing(sent, exchange)));
        exchange.Findings.AddRange(exchange.Replayed.Select(Differences.Extra));
    }

    private static bool IsTelling(Sent sent) => sent.Message is { IsHopByHop: false, Code: not 100 };

    private static Skip? SkipFor(Doubt doubt) => doubt switch
    {
        Doubt.LostPacket => Skip.LostPacket,
        Doubt.UnreadableLeg => Skip.UnreadableLeg,
        Doubt.Race => Skip.Race,
        _ => null,
    };

    private void Excuse(Exchange exchange, List<Sent> unpaired, Func<Sent, Finding> describe)
    {
        // If the request itself went another way, so did its replies, race or not.
        if (exchange.Captured.Concat(exchange.Replayed).Any(sent => sent.Message.Opens))
        {
            return;
        }

        result.Count(Skip.Race, unpaired.RemoveAll(sent => Doubts.CrossedFinal(exchange, sent.Message)));
        foreach (Sent overtaken in unpaired.FindAll(sent => Doubts.RacedWithFinal(exchange, sent.Message)))
        {
            unpaired.Remove(overtaken);
            _racesLost++;
            if (_lostRaces.Count < FindingGroups.MaxGroups)
            {
                _lostRaces.Add(describe(overtaken));
            }
        }
    }

    private bool IsCutOff(Sent replayed) =>
        replayed.Message.Time + (replayed.IsTimed ? Doubts.RaceTime : _slowest) >= End;

    private void Report(Exchange exchange, List<Finding> findings)
    {
        Finding? parting = findings.Find(finding => finding.Diverges);
        Finding? cause = parting ?? findings.FirstOrDefault();
        List<Finding> consequences = [];
        List<Finding> separate = [];
        foreach (Finding finding in findings.Where(finding => !ReferenceEquals(finding, cause)))
        {
            bool follows = finding.IsSecondary
                || (parting is not null && (finding.Diverges || finding.Time > parting.Time));
            (follows ? consequences : separate).Add(finding);
        }

        separate.ForEach(finding => groups.Add(finding));
        if (cause is null)
        {
            return;
        }

        Doubt doubt = cause.Doubt != Doubt.None ? cause.Doubt : DoubtAbout(exchange, cause);
        if (SkipFor(doubt) is { } skip)
        {
            result.Count(skip, 1 + consequences.Count);
        }
        else
        {
            groups.Add(cause with { Doubt = doubt }, consequences);
        }
    }

    private Doubt DoubtAbout(Exchange exchange, Finding cause)
    {
        if (exchange.Doubt is Doubt.Registrations)
        {
            // Two servers that both found no binding can be compared.
            bool hasBinding = exchange.WasRelayed || exchange.Tried.Count > 0;
            return hasBinding && (cause.Diverges || cause.ChangesUri) ? Doubt.Registrations : Doubt.None;
        }

        return !cause.Diverges ? Doubt.None
            : exchange.Doubt != Doubt.None ? exchange.Doubt
            : cause.Destinations.Any(probes.HasFailed) ? Doubt.GatewayHealth
            : Doubt.None;
    }
}
