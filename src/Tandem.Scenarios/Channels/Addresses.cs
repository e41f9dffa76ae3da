using System.Globalization;
using Tandem.Net;
using Tandem.Scenarios.Loading;
using Tandem.Scenarios.Options;

namespace Tandem.Scenarios.Channels;

/// <summary>The addresses of the command line, looked up, and their defaults.</summary>
internal sealed class Addresses
{
    private const ushort SipPort = 5060;

    private readonly Network _network;
    private readonly bool _prefersV6;

    public Addresses(RunPlan plan, Network network)
    {
        _network = network;
        TransportOptions options = plan.Options.Transport;
        IpAddress? given = options.LocalHost is { } local ? Resolve(local, "-i") : null;
        _prefersV6 = given?.IsV6 == true;
        Endpoint? remote = options.Remote is { } text ? Resolve(text, SipPort, "the remote host") : null;
        if (remote is null && plan.Main.IsClient)
        {
            throw new ScenarioException(
                "this scenario makes calls, and there is no remote host", "name it, as in 127.0.0.1:5060");
        }

        RemoteHost = options.Remote is null ? "" : Split(options.Remote, SipPort).Host;
        RemoteText = remote?.Address.ToString(brackets: true) ?? "";
        RemotePort = remote?.Port ?? SipPort;
        Destination = options.SendingAddress is { } sending ? Resolve(sending, SipPort, "-rsa")
            : plan.Main.IsClient ? remote
            : null;
        Local = given
            ?? ((Destination ?? remote) is { } peer ? network.SourceFor(peer.Address) : null)
            ?? PrimaryAddress();
        Bound = given is not null || options.BindsLocal ? Local : Local.IsV6 ? IpAddress.AnyV6 : IpAddress.Any;
        LocalText = Local.ToString(brackets: true);
        Media = plan.Options.MediaHost is { } media ? Resolve(media, "-mi") : Local;
        MediaText = Media.ToString();
        if (Destination is { } to && to.Address.IsV6 != Local.IsV6)
        {
            throw new ScenarioException($"{to} cannot be reached from {Local}: one is IPv4 and the other IPv6");
        }
    }

    /// <summary><c>[local_ip]</c>.</summary>
    public IpAddress Local { get; }

    /// <summary>What the sockets are bound to.</summary>
    public IpAddress Bound { get; }

    public IpAddress Media { get; }

    /// <summary>Where calls send; null if each answers its own caller.</summary>
    public Endpoint? Destination { get; }

    public string LocalText { get; }

    public string MediaText { get; }

    public string RemoteHost { get; }

    public string RemoteText { get; }

    public ushort RemotePort { get; }

    /// <summary>One of the local address's family, if there is one.</summary>
    public IpAddress? Prefer(IpAddress[] addresses) =>
        addresses.OrderBy(address => address.IsV6 != _prefersV6).Cast<IpAddress?>().FirstOrDefault();

    /// <summary>Blocks, so it is for the start of a run.</summary>
    public IpAddress Resolve(string host, string what) =>
        Prefer(_network.Resolver.ResolveAsync(host).GetAwaiter().GetResult())
            ?? throw new ScenarioException($"{what}: '{host}' has no address");

    /// <inheritdoc cref="Resolve(string, string)"/>
    public Endpoint Resolve(string hostAndPort, ushort defaultPort, string what)
    {
        (string host, ushort port) = Split(hostAndPort, defaultPort);
        return port > 0
            ? new Endpoint(Resolve(host, what), port)
            : throw new ScenarioException($"{what}: '{hostAndPort}' needs a port from 1 to 65535");
    }

    private IpAddress PrimaryAddress() => _network.LocalAddresses
        .Select(local => local.Address)
        .FirstOrDefault(address => !address.IsV6 && !address.IsLoopback, IpAddress.Loopback);

    private static (string Host, ushort Port) Split(string text, ushort defaultPort)
    {
        int colon = text.LastIndexOf(':');
        if (colon < 0 || IpAddress.TryParse(text, out _))
        {
            return (text.Trim('[', ']'), defaultPort);
        }

        _ = ushort.TryParse(text.AsSpan(colon + 1), NumberStyles.None, null, out ushort port);
        return (text[..colon].Trim('[', ']'), port);
    }
}
