using System.Net;
using System.Net.Sockets;
using System.Text;
using Tandem.Cli.Db;

namespace Tandem.Cli.Demo;

/// <summary>A folder that lasts as long as the demo, with the trunk edge, its database and its peers' scenarios.</summary>
internal sealed class DemoFolder : IDisposable
{
    public const string Edge = "edge";
    public const string Pbx = "pbx";
    public const string FailingCarrier = "carrier-a";
    public const string WorkingCarrier = "carrier-b";

    private const string ResourcePrefix = "demo/";

    public string Root { get; } = Directory.CreateTempSubdirectory("tandem-demo-").FullName;

    /// <summary>Free ones, so that the demo runs beside a real server, or twice.</summary>
    public Dictionary<string, int> Ports { get; } = FindPorts([Edge, Pbx, FailingCarrier, WorkingCarrier]);

    public string Config => Path.Combine(Root, "edge.cfg");

    public string DatabaseUrl => $"sqlite:///{Path.Combine(Root, "peers.db")}";

    /// <exception cref="CommandException">The database cannot be made.</exception>
    public void Fill()
    {
        var assembly = typeof(DemoFolder).Assembly;
        foreach (string name in assembly.GetManifestResourceNames().Where(IsOfDemo))
        {
            using Stream resource = assembly.GetManifestResourceStream(name)!;
            using FileStream file = File.Create(Path.Combine(Root, name[ResourcePrefix.Length..]));
            resource.CopyTo(file);
        }

        string peers = Path.Combine(Root, "peers.csv");
        File.WriteAllLines(peers,
        [
            "name,class,sources,uris,priority,weight",
            Row(Pbx, "media", priority: 1),
            Row(FailingCarrier, "pstn", priority: 1),
            Row(WorkingCarrier, "pstn", priority: 2),
        ]);
        RunQuietly("db", "init", DatabaseUrl);
        RunQuietly("db", "import", DatabaseUrl, "peers", peers);
    }

    public void Dispose() => Directory.Delete(Root, recursive: true);

    private static bool IsOfDemo(string resource) => resource.StartsWith(ResourcePrefix, StringComparison.Ordinal);

    private static void RunQuietly(params string[] arguments)
    {
        using var errors = new MemoryStream();
        using var quiet = new Terminal(Stream.Null, Stream.Null, errors);
        if (DbCommand.Run(arguments, quiet) != 0)
        {
            throw new CommandException($"the database cannot be made: {Encoding.UTF8.GetString(errors.ToArray()).Trim()}");
        }
    }

    // All are held at once, so that no two are the same.
    private static Dictionary<string, int> FindPorts(string[] names)
    {
        UdpClient[] held = [.. names.Select(_ => new UdpClient(new IPEndPoint(IPAddress.Loopback, 0)))];
        var ports = names.Zip(held, (name, socket) => (name, ((IPEndPoint)socket.Client.LocalEndPoint!).Port));
        Dictionary<string, int> found = ports.ToDictionary();
        Array.ForEach(held, socket => socket.Dispose());
        return found;
    }

    private string Row(string name, string @class, int priority) =>
        $"{name},{@class},127.0.0.1:{Ports[name]},sip:127.0.0.1:{Ports[name]},{priority},1";
}
