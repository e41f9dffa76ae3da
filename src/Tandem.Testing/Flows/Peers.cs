using System.Text.RegularExpressions;
using Tandem.Net;

namespace Tandem.Testing.Flows;

/// <summary>The phones and gateways around the server: every loopback address that a flow names.</summary>
internal sealed partial class Peers
{
    public static readonly Endpoint DefaultServer = new(IpAddress.Loopback, 5060);
    public static readonly Endpoint RpcServer = new(IpAddress.Loopback, 8090);

    private static readonly string[] CopiedHeaders =
        ["via", "v", "record-route", "from", "f", "to", "t", "call-id", "i", "cseq"];

    private readonly Dictionary<Endpoint, List<(string Data, Endpoint Sender)>> _requests = [];
    private readonly HashSet<(Endpoint Peer, string Data)> _seen = [];
    private readonly Placeholders _placeholders;

    public Peers(Flow flow, Block config)
    {
        string inputs = flow.Inputs;
        _placeholders = new Placeholders(inputs);
        string[] listens = [.. Listen().Matches(config.Text).Select(found => found.Groups[1].Value)];
        ConfigListens = listens.Length > 0;
        Target = ConfigListens && Endpoint.TryParse(listens[0], out Endpoint first) ? first : DefaultServer;
        IEnumerable<string> named = Address().Matches(inputs).Select(found => found.Value)
            .Concat(BareHost().Matches(inputs).Select(found => $"{found.Value}:5060"))
            .Except([$"{DefaultServer}", $"{RpcServer}", .. listens]);
        foreach (string address in named)
        {
            if (Endpoint.TryParse(address, out Endpoint peer))
            {
                _requests[peer] = [];
            }
        }
    }

    public bool ConfigListens { get; }

    /// <summary>Where a peer sends unless its step says otherwise.</summary>
    public Endpoint Target { get; }

    /// <summary>The datagram of a <c>send</c> step.</summary>
    public (Endpoint From, Endpoint To, byte[] Data) Send(Block action, string[] arguments)
    {
        Endpoint to = arguments is [_, _, var address] ? EndpointOf(action, address) : Target;
        return (PeerOf(action, arguments[0]), to, Wire.ToDatagram(_placeholders.Fill(action)));
    }

    /// <summary>The datagram of a <c>reply</c> step.</summary>
    public (Endpoint From, Endpoint To, byte[] Data) Reply(Block action, string[] arguments)
    {
        Endpoint peer = PeerOf(action, arguments[0]);
        string? method = arguments[1].All(char.IsAsciiDigit) ? null : arguments[1];
        string[] status = arguments[(method is null ? 1 : 2)..];
        (string? request, Endpoint sender) = _requests[peer].FindLast(request =>
            method is null ? MethodOf(request.Data) != "ACK" : MethodOf(request.Data) == method);
        if (request is null)
        {
            throw new FlowException(action.Line, $"{peer} has had no {method ?? "request"} to answer");
        }

        IEnumerable<string> copied = Wire.Cut(request, "\r\n\r\n").Before.Split("\r\n").Skip(1)
            .Where(line => CopiedHeaders.Contains(NameOf(line)))
            .Select(line => status[0] == "100" ? line : WithTag(line, peer));
        (string headers, string body) = Wire.Cut("\n" + _placeholders.Fill(action), "\n\n");
        string head = string.Join('\n', [$"SIP/2.0 {string.Join(' ', status)}", .. copied]) + headers.TrimEnd('\n');
        return (peer, sender, Wire.ToDatagram($"{head}\nContent-Length: {{len}}\n\n{body}"));
    }

    /// <summary>False for a datagram that goes to nobody, and unless they are wanted, for a retransmission.</summary>
    public bool Notices(SentDatagram datagram, bool wantsRepeats) =>
        _requests.ContainsKey(datagram.To) && (_seen.Add((datagram.To, Wire.Read(datagram.Bytes))) || wantsRepeats);

    /// <summary>Gives a datagram to its peer, and says how a flow would expect it.</summary>
    public Block Receive(SentDatagram datagram)
    {
        string data = Wire.Read(datagram.Bytes);
        if (!data.StartsWith("SIP/", StringComparison.Ordinal))
        {
            _requests[datagram.To].Add((data, datagram.From));
        }

        string[] arguments = datagram.From == Target
            ? [$"{datagram.To}"]
            : [$"{datagram.To}", "from", $"{datagram.From}"];
        return new Block("expect", arguments, Wire.FromDatagram(_placeholders.Hide(data)));
    }

    private static string MethodOf(string request) => Wire.Cut(request, " ").Before;

    private static string NameOf(string header) => Wire.Cut(header, ":").Before.Trim().ToLowerInvariant();

    private static Endpoint EndpointOf(Block action, string address) =>
        Endpoint.TryParse(address, out Endpoint endpoint)
            ? endpoint
            : throw new FlowException(action.Line, $"{address} is not an address with a port");

    [GeneratedRegex(@"(?m)^\s*listen\s*=\s*""?(?:[a-z]+:)?((?:\[[^\]]+\]|[^\s:]+):\d+)")]
    private static partial Regex Listen();

    [GeneratedRegex(@"(?:127(?:\.\d+){3}|\[::1\]):\d+")]
    private static partial Regex Address();

    [GeneratedRegex(@"127\.0\.\d+\.\d+")]
    private static partial Regex BareHost();

    private Endpoint PeerOf(Block action, string address) => _requests.ContainsKey(EndpointOf(action, address))
        ? EndpointOf(action, address)
        : throw new FlowException(action.Line, $"{address} is the server's own address, not a peer's");

    private string WithTag(string header, Endpoint peer)
    {
        if (NameOf(header) is not ("to" or "t") || header.Contains(";tag=", StringComparison.Ordinal))
        {
            return header;
        }

        string tag = $"uas-{peer.Address.ToString(brackets: false).Replace(':', '-')}-{peer.Port}";
        _placeholders.AddInput(tag);
        return $"{header};tag={tag}";
    }
}
