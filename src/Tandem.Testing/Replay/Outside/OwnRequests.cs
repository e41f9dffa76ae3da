using System.Text;
using Tandem.Net;
using Tandem.Proxy.Tracing;
using Tandem.Sip;

namespace Tandem.Testing.Replay;

/// <summary>
/// The requests that a server makes itself, such as probes and pings. Each server has its own rhythm, so they are
/// compared by target: the first of each, and how many there were. Tandem's get the answer that Kamailio's last got.
/// </summary>
internal sealed class OwnRequests
{
    public const int MaxTargets = 100_000;

    private const int RequestTimeout = 408;

    private readonly RecentTable<(Endpoint, string Method, string Uri), Target> _targets;
    private readonly RecentTable<(ExchangeKey, string Branch), bool> _seen = new(MaxTargets);
    private readonly RecentTable<Endpoint, bool> _failed = new(MaxTargets);
    private readonly MessageForm _forms;
    private readonly Differences _differences;
    private readonly FindingGroups _groups;
    private readonly ReplayResult _result;

    public OwnRequests(MessageForm forms, Differences differences, FindingGroups groups, ReplayResult result)
    {
        (_forms, _differences, _groups, _result) = (forms, differences, groups, result);
        _targets = new(MaxTargets, Judge);
    }

    public static bool IsOne(WireMessage message) => message.Opens && message.Branches.Count == 1;

    /// <summary>Whether a message belongs to one.</summary>
    public bool Covers(WireMessage message) => _seen.Contains((message.Key, message.Branch));

    /// <summary>Whether a captured request to there got no answer, or one that a gateway in trouble gives.</summary>
    public bool HasFailed(Endpoint destination) => _failed.Contains(destination);

    /// <param name="answer">The final reply that it is going to get.</param>
    /// <param name="isLast">Whether the capture ends before an answer could be told from none.</param>
    public void TakeCaptured(WireMessage request, WireMessage? answer, bool isLast)
    {
        if (Begin(request) is not { } target)
        {
            return;
        }

        target.Captured++;
        target.FirstCaptured ??= Keep(request, request.Traffic.Number, [], isTimed: true);
        if (answer is not null || !isLast)
        {
            target.Status = answer is null ? null : HeaderDiff.Lines(answer.Text)[0];
            if (answer is null or { Code: RequestTimeout or >= 500 })
            {
                _failed.Set(request.Destination, true);
            }
        }
    }

    /// <summary>Gives the reply, if there is to be one.</summary>
    /// <param name="origin">The lines that sent it.</param>
    public byte[]? TakeReplayed(WireMessage request, long packet, IReadOnlyList<Culprit> origin, bool isTimed)
    {
        if (Begin(request) is not { } target)
        {
            return null;
        }

        target.Replayed++;
        target.FirstReplayed ??= Keep(request, packet, origin, isTimed);
        return target.Status is { } status ? Answer(request, status) : null;
    }

    public void Finish()
    {
        while (_targets.EvictOldest())
        {
            // Each is judged as it goes.
        }
    }

    private static byte[] Answer(WireMessage request, string status)
    {
        var reply = new StringBuilder(status).Append("\r\n");
        foreach (HeaderKind kind in (HeaderKind[])[HeaderKind.Via, HeaderKind.From, HeaderKind.To, HeaderKind.CallId, HeaderKind.CSeq])
        {
            string tag = kind == HeaderKind.To && request.ToTag is "" ? ";tag=replay" : "";
            reply.Append(Encoding.ASCII.GetString(HeaderName.Of(kind))).Append(": ");
            reply.Append(request.ValuesOf(kind).FirstOrDefault()).Append(tag).Append("\r\n");
        }

        return Encoding.Latin1.GetBytes(reply.Append("Content-Length: 0\r\n\r\n").ToString());
    }

    /// <summary>Null for a retransmission.</summary>
    private Target? Begin(WireMessage request)
    {
        if (_seen.Contains((request.Key, request.Branch)))
        {
            return null;
        }

        _seen.Set((request.Key, request.Branch), true);
        (Endpoint, string, string) key = (request.Destination, request.Method, request.Uri);
        return _targets.TryGet(key, out Target? target) ? target : _targets.Set(key, new Target());
    }

    private Sent Keep(WireMessage request, long packet, IReadOnlyList<Culprit> origin, bool isTimed) =>
        new(request, MessageForm.WithoutIdentity(_forms.Of(request, new OwnValues())), isTimed)
        {
            Packet = packet,
            Origin = origin,
        };

    private void Judge(Target target)
    {
        (Sent? was, Sent? now) = (target.FirstCaptured, target.FirstReplayed);

        // The capture may begin and end anywhere in either server's round.
        long leeway = target.IsProbed ? 1 + (Math.Min(target.Captured, target.Replayed) / 5) : 0;
        Finding? finding = was is not null && now is not null ? _differences.Between(was, now, comparesTime: false) : null;
        if (finding is null && Math.Abs(target.Captured - target.Replayed) > leeway)
        {
            finding = InNumber(target, (was ?? now)!);
        }

        if (finding is not null)
        {
            _groups.Add(finding with { Summary = $"the server's own {finding.Summary}" });
            return;
        }

        _result.Same += Math.Min(target.Captured, target.Replayed);
        _result.Count(Skip.Probe, Math.Abs(target.Captured - target.Replayed));
    }

    private Finding InNumber(Target target, Sent sample)
    {
        WireMessage request = sample.Message;
        (DifferenceKind kind, string how) = (target.Captured, target.Replayed) switch
        {
            (_, 0) => (DifferenceKind.Missing, "not be sent"),
            (0, _) => (DifferenceKind.Extra, "be sent, and was not"),
            var (was, now) => (DifferenceKind.Timing, was > now ? "be sent less often" : "be sent more often"),
        };

        // A ping goes to a phone's contact, which names a user.
        bool isToPhone = request.Uri.Contains('@') && target.IsProbed;
        return new Finding(kind, $"{request.Method} would {how}", sample.Packet, request.Time)
        {
            Lines = [$"- {target.Captured} to {request.Uri} at {request.Destination}", $"+ {target.Replayed}"],
            Culprits = target.FirstReplayed?.Origin ?? [],
            Doubt = isToPhone ? Doubt.Registrations : HasFailed(request.Destination) ? Doubt.GatewayHealth : Doubt.None,
        };
    }

    private sealed class Target
    {
        public long Captured { get; set; }

        public long Replayed { get; set; }

        public Sent? FirstCaptured { get; set; }

        public Sent? FirstReplayed { get; set; }

        /// <summary>Whether a timer sends them, and not the script. Of Kamailio's, only the method tells.</summary>
        public bool IsProbed => FirstReplayed?.IsTimed ?? FirstCaptured!.Message.Method is "OPTIONS" or "INFO" or "NOTIFY";

        /// <summary>The first line of its answers; null if it gives none.</summary>
        public string? Status { get; set; } = "SIP/2.0 200 OK";
    }
}
