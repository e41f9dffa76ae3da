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

    /// <summary>The requests that are kept to be compared with the other server's first to the same target.</summary>
    public const int MaxSamples = 10_000;

    private const int RequestTimeout = 408;
    private const string Register = "REGISTER";

    private static readonly HeaderKind[] Echoed =
        [HeaderKind.Via, HeaderKind.From, HeaderKind.To, HeaderKind.CallId, HeaderKind.CSeq];

    private static readonly HeaderKind[] Granted = [HeaderKind.Contact, HeaderKind.Expires];

    private readonly RecentTable<(Endpoint, string Method, string Uri), Target> _targets;
    private readonly RecentTable<(ExchangeKey, string Branch), bool> _seen = new(MaxTargets);
    private readonly RecentTable<Endpoint, bool> _failed = new(MaxTargets);
    private readonly MessageForm _forms;
    private readonly Differences _differences;
    private readonly FindingGroups _groups;
    private readonly ReplayResult _result;
    private int _samples;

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
        if (Begin(request, request.Traffic.Number) is not { } target)
        {
            return;
        }

        Sample(target, request, isCaptured: true);

        // Tandem's is not challenged, and stands for the request that follows this one.
        if (answer is { Code: 401 or 407 } && request.Method is Register)
        {
            return;
        }

        target.Captured++;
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
        if (Begin(request, packet) is not { } target)
        {
            return null;
        }

        target.Replayed++;
        (target.Origin, target.IsProbed) = (origin, isTimed || request.Method is Register);
        Sample(target, request, isCaptured: false);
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
        foreach (HeaderKind kind in Echoed)
        {
            string tag = kind == HeaderKind.To && request.ToTag is "" ? ";tag=replay" : "";
            reply.Append(Encoding.ASCII.GetString(HeaderName.Of(kind))).Append(": ");
            reply.Append(request.ValuesOf(kind).FirstOrDefault()).Append(tag).Append("\r\n");
        }

        // A registrar grants what was asked for.
        foreach (HeaderKind kind in request.Method is Register ? Granted : [])
        {
            reply.Append(Encoding.ASCII.GetString(HeaderName.Of(kind))).Append(": ");
            reply.Append(request.ValuesOf(kind).FirstOrDefault()).Append("\r\n");
        }

        return Encoding.Latin1.GetBytes(reply.Append("Content-Length: 0\r\n\r\n").ToString());
    }

    /// <summary>Null for a retransmission.</summary>
    private Target? Begin(WireMessage request, long packet)
    {
        if (Covers(request))
        {
            return null;
        }

        _seen.Set((request.Key, request.Branch), true);
        (Endpoint, string, string) key = (request.Destination, request.Method, request.Uri);
        return _targets.TryGet(key, out Target? target)
            ? target
            : _targets.Set(key, new Target(request.Destination, request.Method, request.Uri, packet, request.Time));
    }

    /// <summary>Keeps the first request to a target until the other server's comes, and then compares the two.</summary>
    private void Sample(Target target, WireMessage request, bool isCaptured)
    {
        bool isKept = target.Sample is null ? _samples >= MaxSamples : target.IsSampleCaptured == isCaptured;
        if (target.IsCompared || isKept)
        {
            return;
        }

        string form = MessageForm.WithoutIdentity(_forms.Of(request, new OwnValues()));
        var sent = new Sent(request, form, IsTimed: false) { Packet = request.Traffic.Number, Origin = target.Origin };
        if (target.Sample is not { } other)
        {
            (target.Sample, target.IsSampleCaptured) = (sent, isCaptured);
            _samples++;
            return;
        }

        (Sent captured, Sent replayed) = isCaptured ? (sent, other) : (other, sent);
        (target.Sample, target.IsCompared) = (null, true);
        _samples--;
        if (_differences.Between(captured, replayed, comparesTime: false) is { } finding)
        {
            target.Differs = true;
            Report(finding);
        }
    }

    private void Report(Finding finding) => _groups.Add(finding with { Summary = $"the server's own {finding.Summary}" });

    private void Judge(Target target)
    {
        _samples -= target.Sample is null ? 0 : 1;
        long both = Math.Min(target.Captured, target.Replayed);
        long surplus = Math.Abs(target.Captured - target.Replayed);

        // The capture may begin and end anywhere in either server's round.
        if (surplus > (target.IsProbed ? 1 + (both / 5) : 0))
        {
            Report(InNumber(target));
        }
        else if (!target.Differs)
        {
            _result.Same += target.IsCompared ? both : 0;
            _result.Count(Skip.Probe, surplus + (target.IsCompared ? 0 : both));
        }
    }

    private Finding InNumber(Target target)
    {
        (DifferenceKind kind, string how) = (target.Captured, target.Replayed) switch
        {
            (_, 0) => (DifferenceKind.Missing, "not be sent"),
            (0, _) => (DifferenceKind.Extra, "be sent, and was not"),
            var (was, now) => (DifferenceKind.Timing, was > now ? "be sent less often" : "be sent more often"),
        };

        // A ping goes to a phone's contact, which names a user.
        bool isToPhone = target.Uri.Contains('@') && target.IsProbed;
        return new Finding(kind, $"{target.Method} would {how}", target.Packet, target.Time)
        {
            Lines = [$"- {target.Captured} to {target.Uri} at {target.Destination}", $"+ {target.Replayed}"],
            Culprits = target.Origin,
            Doubt = isToPhone ? Doubt.Registrations : HasFailed(target.Destination) ? Doubt.GatewayHealth : Doubt.None,
        };
    }

    /// <param name="Packet">At which the first request to it was seen.</param>
    private sealed record Target(Endpoint Destination, string Method, string Uri, long Packet, DateTimeOffset Time)
    {
        public long Captured { get; set; }

        public long Replayed { get; set; }

        public Sent? Sample { get; set; }

        public bool IsSampleCaptured { get; set; }

        public bool IsCompared { get; set; }

        public bool Differs { get; set; }

        public IReadOnlyList<Culprit> Origin { get; set; } = [];

        /// <summary>Whether a timer sends them, and not the script. Of Kamailio's, only the method tells.</summary>
        public bool IsProbed { get; set; } = Method is "OPTIONS" or "INFO" or "NOTIFY" or Register;

        /// <summary>The first line of its answers; null if it gives none.</summary>
        public string? Status { get; set; } = "SIP/2.0 200 OK";
    }
}
