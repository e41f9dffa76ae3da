using Tandem.Net;
using Tandem.Proxy;
using Tandem.Script.Modules;
using Tandem.Script.Syntax;

namespace Tandem.Testing.Replay;

/// <summary>Plays what a capture's server received through a config in a sandbox, and compares what leaves.</summary>
internal static class Replayer
{
    private const int MaxListed = 8;
    private const string CapturedInterface = "captured";

    // The server is up before the first packet, so that rows which the capture's first second wrote count as later.
    private static readonly TimeSpan HeadStart = TimeSpan.FromSeconds(2);

    /// <param name="capture">Is read once, from its start to its end.</param>
    /// <exception cref="CaptureException">The capture cannot be read.</exception>
    /// <exception cref="ConfigRefusedException">The config has errors, or cannot start.</exception>
    /// <exception cref="ReplayException">The capture has nothing to compare.</exception>
    public static ReplayResult Run(
        Stream capture,
        IEnumerable<ModulePart> modules,
        string path,
        ReadOptions reading,
        ServerOptions serving,
        ReplayOptions options)
    {
        using var feed = new CaptureFeed(capture, options.OnProgress);
        IReadOnlyCollection<Captured> opening = feed.ReadOpening();
        IReadOnlyList<IpAddress> hosts = options.ServerAddresses.Count > 0
            ? options.ServerAddresses
            : ServerAddresses.Find(opening.Select(item => item.Message).OfType<WireMessage>());

        var known = new CaptureKnowledge(options);
        foreach (Captured item in opening)
        {
            known.ForeseeNames(item);
        }

        void Prepare(MemoryServer starting)
        {
            MemoryNetwork network = starting.Network;
            network.StartDate = (feed.Start ?? feed.Now) - HeadStart;
            network.Resolver.NameServer = known.Names.Find;
            network.AnswerOutside = MediaRelays.AnswerAtStart;
            AddHosts(network, hosts, options);
        }

        serving = serving with { Workers = 1, Hindsight = known.Hindsight };
        using MemoryServer server = Sandbox.Start(modules, path, reading, serving, Prepare);
        if (options.ServerAddresses is [])
        {
            CheckFoundHosts(server, hosts);
        }

        var session = new ReplaySession(server, feed, known);
        ReplayResult result = session.Play();
        return result.Played == 0 || session.CapturedOutputs == 0 ? throw NothingToCompare(feed, result) : result;
    }

    private static void AddHosts(MemoryNetwork network, IEnumerable<IpAddress> own, ReplayOptions options)
    {
        network.Interfaces.AddRange(own
            .Where(address => !network.Interfaces.Exists(local => local.Address == address))
            .Select(address => new LocalAddress(CapturedInterface, address))
            .ToList());
        foreach (IGrouping<string, IpAddress> host in options.Hosts.GroupBy(host => host.Name, host => host.Address))
        {
            network.Resolver.Add(host.Key, [.. host]);
        }
    }

    // Of several Kamailios in a capture, only the user knows which has this config.
    private static void CheckFoundHosts(MemoryServer server, IReadOnlyList<IpAddress> hosts)
    {
        RoutingProgram program = server.Server.Program!;
        bool takesAll = !program.Scope.Modules.Require<ListenSettings>().NamesSockets
            || program.Sockets.All.Any(socket => socket.Local.Address.IsAny);
        if (!takesAll)
        {
            server.Network.Interfaces.RemoveAll(local => local.Interface == CapturedInterface);
        }
        else if (hosts.CountBy(address => address.IsV6).Any(family => family.Value > 1))
        {
            throw new ReplayException(
                $"the config names no address, and Kamailio sends from several: {string.Join(", ", hosts.Take(MaxListed))}",
                "name those of this server, each with `--server ADDRESS`");
        }
    }

    private static ReplayException NothingToCompare(CaptureFeed feed, ReplayResult result)
    {
        string sockets = string.Join(", ", result.Sockets);
        string[] seen = [.. feed.Endpoints.Take(MaxListed).Select(each =>
            $"{each.Transport.ToString().ToLowerInvariant()}:{each.Endpoint} ({each.Messages})")];
        if (result.Played > 0)
        {
            return new ReplayException(
                $"the capture has SIP for {sockets}, but none that was sent from there",
                "capture both directions, as `tcpdump -i any -w FILE port 5060` does");
        }

        string? obstacle = result.Skipped.Keys.Select(skip => skip switch
        {
            Skip.Truncated => "its packets are cut short; capture with `tcpdump -s 0`",
            Skip.Encrypted => "TLS cannot be read",
            Skip.BeganEarlier => "all its transactions began before it did; capture both directions, and for longer",
            _ => null,
        }).FirstOrDefault(reason => reason is not null);
        return (obstacle, seen) switch
        {
            (not null, _) => new($"the capture has no request for {sockets} that can be played", obstacle),
            (_, []) => new($"none of the capture's {feed.Packets} packets holds SIP over UDP or TCP", "TLS cannot be read"),
            _ => new(
                $"the capture has no SIP for {sockets}; it has SIP for {string.Join(", ", seen)}",
                "name the server's socket with `-l udp:ADDRESS:PORT`, "
                + "or its host with `--server ADDRESS` if the config names none"),
        };
    }
}
