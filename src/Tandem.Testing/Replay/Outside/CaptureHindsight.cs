using System.Globalization;
using System.Text;
using Tandem.Net;
using Tandem.Proxy;
using Tandem.Script.Diagnostics;
using Tandem.Sip;

namespace Tandem.Testing.Replay;

/// <summary>Tells modules what Kamailio did, and checks that their own choices would share calls out as its did.</summary>
internal sealed class CaptureHindsight(
    Lookahead ahead, ExchangeTable exchanges, CapturedNames names, Learned learned) : Hindsight
{
    /// <summary>The gateways whose shares are counted for one line of the script.</summary>
    public const int MaxGateways = 4096;

    // In standard deviations. Chance passes this about once in 15,000 times.
    private const double Significant = 4;

    private readonly Dictionary<SourceSpan, Shares> _shares = [];

    public long Choices { get; private set; }

    /// <summary>The branches that Kamailio has made or is going to, to where Tandem has made none.</summary>
    public IEnumerable<WireMessage> Upcoming(Exchange? exchange) => exchange is null
        ? []
        : exchange.Captured.Select(sent => sent.Message)
            .Concat(ahead.Of(exchange.Key, Direction.Out))
            .Where(message => message.IsRequest && (!message.Opens || !exchange.Tried.Contains(message.Destination)))
            .OrderBy(message => !message.Opens);

    public override int? TurnOf(Run run, GatewayName gateway)
    {
        string host = gateway.Host.ToLowerInvariant().TrimEnd('.');
        foreach ((int turn, WireMessage request) in Upcoming(ExchangeOf(run)).Where(message => message.Opens).Index())
        {
            Endpoint went = request.Destination;
            bool isThere = IpAddress.TryParse(host, out IpAddress address)
                ? address == went.Address && went.Port == (gateway.Port == 0 ? 5060 : gateway.Port)
                : names.Leads(host, went.Address) && (gateway.Port == 0 || gateway.Port == went.Port);
            if (isThere || CapturedNames.HostOf(request.Uri) == (host, gateway.Port))
            {
                return turn;
            }
        }

        return null;
    }

    public override void NoteChoice(Run run, GatewayName own, GatewayName followed)
    {
        if (run.Place is not { } place || TurnOf(run, followed) is null)
        {
            return;
        }

        if (!_shares.TryGetValue(place.Span, out Shares? shares))
        {
            _shares[place.Span] = shares = new Shares(ExchangeOf(run)!.LastInputPacket, run.Time);
        }

        Choices++;
        if (shares.Counts.Count < MaxGateways)
        {
            shares.Of(own).Replayed++;
            shares.Of(followed).Captured++;
        }
    }

    public override byte[]? OwnNonceFor(ReadOnlySpan<byte> nonce) => learned.OwnNonceFor(nonce);

    // The password is still checked.
    public override NonceFate FateOfNonce(Run run) =>
        ahead.Of(ExchangeKey.Of(run.Message), Direction.Out).FirstOrDefault(sent => sent.Code != 100) switch
        {
            { Code: not (401 or 407) } or null => NonceFate.Accepted,
            var challenge when challenge.Text.Contains("stale=true", StringComparison.OrdinalIgnoreCase) => NonceFate.Stale,
            _ => NonceFate.Unknown,
        };

    public override long? SecondsGranted(Run run, ReadOnlySpan<byte> contact)
    {
        string uri = Encoding.Latin1.GetString(contact);
        return ahead.Of(ExchangeKey.Of(run.Message), Direction.Out)
            .SelectMany(reply => MessageForm.Binding().Matches(reply.Text))
            .Where(binding => binding.Groups[1].Value == uri)
            .Select(binding => (long?)long.Parse(binding.Groups[2].Value, CultureInfo.InvariantCulture))
            .FirstOrDefault();
    }

    public override byte[]? RecordRouteParameter(Run run, string name) => Upcoming(ExchangeOf(run))
        .SelectMany(request => request.ValuesOf(HeaderKind.RecordRoute).Take(1))
        .SelectMany(entry => entry.Split(';', '>'))
        .Where(parameter => parameter.StartsWith($"{name}=", StringComparison.Ordinal))
        .Select(parameter => Encoding.Latin1.GetBytes(parameter[(name.Length + 1)..]))
        .FirstOrDefault();

    /// <summary>The lines whose choices differ from Kamailio's by more than chance explains.</summary>
    public IEnumerable<Finding> CompareShares() =>
        from line in _shares
        let counts = line.Value.Counts.OrderByDescending(each => Math.Abs(each.Value.Captured - each.Value.Replayed))
        where counts.Any(each => each.Value.IsSignificant)
        select new Finding(
            DifferenceKind.Shares, "gateways would get other shares of the calls", line.Value.Packet, line.Value.Time)
        {
            Lines = [.. counts.SelectMany(each => (string[])
                [$"- {each.Value.Captured} to {each.Key}", $"+ {each.Value.Replayed} to {each.Key}"])],
            Culprits = [new Culprit(line.Key, "chooses among them")],
        };

    private Exchange? ExchangeOf(Run run) => exchanges.Find(ExchangeKey.Of(run.Message), run.Server.Network.UtcNow);

    /// <param name="Packet">Of the first choice.</param>
    private sealed record Shares(long Packet, DateTimeOffset Time)
    {
        public Dictionary<GatewayName, Share> Counts { get; } = [];

        public Share Of(GatewayName gateway) => Counts.GetValueOrDefault(gateway) ?? (Counts[gateway] = new Share());
    }

    private sealed class Share
    {
        public long Captured { get; set; }

        public long Replayed { get; set; }

        public bool IsSignificant => Math.Abs(Captured - Replayed) > Significant * Math.Sqrt(Captured + Replayed);
    }
}
