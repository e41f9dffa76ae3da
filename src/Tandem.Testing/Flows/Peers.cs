using System.Text.RegularExpressions;
using Tandem.Net;
using Tandem.Sip;

namespace Tandem.Testing.Flows;

/// <summary>The phones and gateways around the server: what they send, and what they make of what they get.</summary>
internal sealed partial class Peers
{
    public static readonly Endpoint DefaultServer = new(IpAddress.Loopback, 5060);
    public static readonly Endpoint RpcServer = new(IpAddress.Loopback, 8090);

    private static readonly string[] CopiedHeaders =
        ["via", "v", "record-route", "from", "f", "to", "t", "call-id", "i", "cseq"];

    private readonly List<(PeerAddress Peer, string Data, Endpoint Sender)> _requests = [];
    private readonly HashSet<(PeerAddress Peer, string Data)> _seen = [];
    private readonly Placeholders _placeholders;
    private readonly MemoryServer _server;

    // Both are null unless the flow is self-contained.
    private readonly HashSet<string>? _named;
    private readonly Endpoint? _target;

    public Peers(Flow flow, FlowConfig config, MemoryServer server)
    {
        string inputs = flow.Inputs;
        _placeholders = new Placeholders(inputs);
        _server = server;
        if (config.IsSelfContained)
        {
            _named = [.. Address().Matches(inputs).Select(found => found.Value)];
            _named.UnionWith(BareHost().Matches(inputs).Select(found => $"{found.Value}:5060"));
            _named.ExceptWith([$"{DefaultServer}", $"{RpcServer}", .. config.Listens]);
            _target = config.Listens is [var first, ..] && Endpoint.TryParse(first, out Endpoint own) ? own : null;
        }
    }

    /// <summary>The message of a <c>send</c> step.</summary>
    public PeerMessage Send(Block action, string[] arguments)
    {
        PeerAddress peer = PeerOf(action, arguments[0]);
        Endpoint? to = arguments is [_, _, var address] ? PeerAddress.Of(action, address).Endpoint : TargetOf(peer);
        if (to is not { } server || (server.Address.IsLoopback && !peer.Endpoint.Address.IsLoopback))
        {
            string host = peer.Endpoint.Address.IsV6 ? "[2001:db8::1]" : "192.0.2.1";
            string example = peer.IsTcp ? $"tcp:{host}" : $"udp:{host}";
            throw new FlowException(
                action.Line, $"the server listens nowhere that {peer} can reach; add a socket, as with `-l {example}`");
        }

        return new PeerMessage(peer, server, Wire.ToDatagram(_placeholders.Fill(action)));
    }

    /// <summary>The message of a <c>reply</c> step.</summary>
    public PeerMessage Reply(Block action, string[] arguments)
    {
        PeerAddress peer = PeerOf(action, arguments[0]);
        string? method = arguments[1].All(char.IsAsciiDigit) ? null : arguments[1];
        string[] status = arguments[(method is null ? 1 : 2)..];
        (_, string? request, Endpoint sender) = _requests.FindLast(request => request.Peer == peer
            && (method is null ? MethodOf(request.Data) != "ACK" : MethodOf(request.Data) == method));
        if (request is null)
        {
            throw new StuckException(action.Line, $"{peer} has had no {method ?? "request"} to answer");
        }

        IEnumerable<string> copied = Wire.Cut(request, "\r\n\r\n").Before.Split("\r\n").Skip(1)
            .Where(line => CopiedHeaders.Contains(NameOf(line)))
            .Select(line => status[0] == "100" ? line : WithTag(line, peer.Endpoint));
        (string headers, string body) = Wire.Cut("\n" + _placeholders.Fill(action), "\n\n");
        string head = string.Join('\n', [$"SIP/2.0 {string.Join(' ', status)}", .. copied]) + headers.TrimEnd('\n');
        return new PeerMessage(peer, sender, Wire.ToDatagram($"{head}\nContent-Length: {{len}}\n\n{body}"));
    }

    /// <summary>False for a message that goes to nobody, and unless they are wanted, for a retransmission.</summary>
    public bool Notices(PeerMessage message, bool wantsRepeats) =>
        Exists(message.Peer) && (_seen.Add((message.Peer, Wire.Read(message.Bytes))) || wantsRepeats);

    /// <summary>Gives a message to its peer, and says how a flow would expect it.</summary>
    public Block Receive(PeerMessage message)
    {
        string data = Wire.Read(message.Bytes);
        if (!data.StartsWith("SIP/", StringComparison.Ordinal))
        {
            _requests.Add((message.Peer, data, message.Server));
        }

        // A connection that the server opens comes from any port.
        string[] arguments = message.Peer.IsTcp || message.Server == TargetOf(message.Peer)
            ? [$"{message.Peer}"]
            : [$"{message.Peer}", "from", $"{message.Server}"];
        return Block.Observed("expect", arguments, Wire.FromDatagram(_placeholders.Hide(data)));
    }

    private static string MethodOf(string request) => Wire.Cut(request, " ").Before;

    private static string NameOf(string header) => Wire.Cut(header, ":").Before.Trim().ToLowerInvariant();

    [GeneratedRegex(@"(?:127(?:\.\d+){3}|\[::1\]):\d+")]
    private static partial Regex Address();

    [GeneratedRegex(@"127\.0\.\d+\.\d+")]
    private static partial Regex BareHost();

    private bool Exists(PeerAddress peer) => peer.IsTcp || (_named?.Contains($"{peer}") ?? true);

    /// <summary>Where a peer sends unless its step says otherwise: to the first socket that suits it.</summary>
    private Endpoint? TargetOf(PeerAddress peer)
    {
        if (_target is not null && !peer.IsTcp)
        {
            return _target;
        }

        IpAddress address = peer.Endpoint.Address;
        IpAddress? facing = _server.Network.SourceFor(address);
        return _server.Server.Program!.Sockets.All
            .Where(socket => socket.Transport == (peer.IsTcp ? Transport.Tcp : Transport.Udp))
            .Select(socket => socket.Local)
            .Where(local => _named is not null || local.Address.IsV6 == address.IsV6)
            .Select(local => local.Address.IsAny ? local with { Address = facing ?? local.Address } : local)
            .OrderBy(local => local.Address.IsLoopback != address.IsLoopback)
            .Cast<Endpoint?>()
            .FirstOrDefault();
    }

    private PeerAddress PeerOf(Block action, string address)
    {
        PeerAddress peer = PeerAddress.Of(action, address);
        return Exists(peer) && !_server.Server.Program!.Sockets.All.Any(socket => socket.Local == peer.Endpoint)
            ? peer
            : throw new FlowException(action.Line, $"{address} is the server's own address, not a peer's");
    }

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
