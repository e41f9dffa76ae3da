using Tandem.Net;
using Tandem.Proxy;
using Tandem.Script.Modules;
using Tandem.Script.Syntax;

namespace Tandem.Testing;

/// <summary>
/// Runs a real config in memory, on any machine. Nothing is sent or run, no socket or file is made, and no database is
/// written: see <see cref="MemoryServerOptions.KeepsDatabasesUnchanged"/>.
/// </summary>
internal static class Sandbox
{
    /// <summary>The datagrams, and the entries of the log, that are kept until they are taken.</summary>
    public const int MaxKept = 10_000;

    private const int MaxStandIns = 254;

    /// <summary>A server that has run its start-up routes. Unless told otherwise, it has one worker and seed 1.</summary>
    /// <param name="prepare">Is called before the config is read, to set the date, interfaces, names or a tracer.</param>
    /// <exception cref="ConfigRefusedException">The config has errors, or cannot start.</exception>
    public static MemoryServer Start(
        IEnumerable<ModulePart> modules,
        string path,
        ReadOptions reading,
        ServerOptions options,
        Action<MemoryServer>? prepare = null)
    {
        var server = new MemoryServer(modules, new MemoryServerOptions
        {
            Server = options with { Workers = options.Workers ?? 1, Seed = options.Seed ?? 1 },
            KeepsDatabasesUnchanged = true,
            MaxKept = MaxKept,
        });
        try
        {
            prepare?.Invoke(server);
            server.Load(Compile(server, path, reading));
            return server;
        }
        catch
        {
            server.Dispose();
            throw;
        }
    }

    /// <summary>
    /// An interface or a host that the config listens on, and that the network does not know, gets the first address
    /// of <see cref="MemoryNetwork.Interfaces"/> that is no loopback, or else one of 192.0.2.0/24.
    /// </summary>
    private static RoutingProgram Compile(MemoryServer server, string path, ReadOptions reading)
    {
        MemoryNetwork network = server.Network;
        Queue<IpAddress> spare = new(network.Interfaces
            .Select(local => local.Address)
            .Where(address => !address.IsLoopback)
            .Concat(Enumerable.Range(1, MaxStandIns).Select(host => IpAddress.Parse($"192.0.2.{host}"))));
        Dictionary<string, IpAddress> standIns = [];
        Func<string, IpAddress[]>? usual = network.Resolver.Fallback;
        network.Resolver.Fallback = name =>
            spare.TryDequeue(out IpAddress address) && standIns.TryAdd(name, address) ? [address] : [];
        RoutingProgram program = server.Compile(path, reading);
        network.Resolver.Fallback = usual;
        network.Resolver.ClearCache();

        // A name without a dot is taken for an interface's, whose socket goes by its address.
        bool hasNewInterface = false;
        foreach ((string name, IpAddress address) in standIns)
        {
            if (name.Contains('.'))
            {
                network.Resolver.Add(name, address);
            }
            else
            {
                network.Interfaces.Add(new LocalAddress(name, address));
                hasNewInterface = true;
            }
        }

        // A config without `listen` takes every interface.
        bool hasOnlyLoopback = program.Sockets.All.All(socket => socket.Local.Address.IsLoopback);
        if (hasOnlyLoopback && !program.Scope.Modules.Require<ListenSettings>().NamesSockets)
        {
            AddOutsideInterface(network, isV6: false);
            hasNewInterface = true;
        }

        // What leaves a wildcard socket needs an address to come from.
        foreach (ListenSocket socket in program.Sockets.All.Where(socket => socket.Local.Address.IsAny))
        {
            AddOutsideInterface(network, socket.Local.Address.IsV6);
        }

        return hasNewInterface ? server.Compile(path, reading) : program;
    }

    private static void AddOutsideInterface(MemoryNetwork network, bool isV6)
    {
        if (!network.Interfaces.Exists(local => local.Address.IsV6 == isV6 && !local.Address.IsLoopback))
        {
            network.Interfaces.Add(new LocalAddress("eth0", IpAddress.Parse(isV6 ? "2001:db8::1" : "192.0.2.1")));
        }
    }
}
