using Tandem.Modules.Tests.Pv;

namespace Tandem.Modules.Tests.Peers;

/// <summary>A server whose peers are in a file.</summary>
internal sealed class Trunks : IDisposable
{
    public const string Heading = "name,class,sources,uris,priority,weight\n";

    private readonly string _folder = Directory.CreateTempSubdirectory("tandem-peers-").FullName;
    private int _calls;

    public Trunks() => Server = new MemoryServer(ModuleCatalog.Parts(), new MemoryServerOptions { Folder = _folder });

    public MemoryServer Server { get; }

    public void Write(string text) => File.WriteAllText(Path.Combine(_folder, "peers.csv"), text);

    /// <param name="more">Parameters and further routes.</param>
    public void Start(string rows, string route, string more = "")
    {
        Write(Heading + rows);
        Load(route, more);
    }

    public void Load(string route, string more = "") => Server.Load(PvScript.Config(route, $"""
        loadmodule "tm"
        loadmodule "peers"
        modparam("peers", "file", "peers.csv")
        {more}
        """));

    /// <summary>What the route prints for a request from 127.0.0.2:5062.</summary>
    public string Ask(string headers = "")
    {
        Server.Send(headers, call: ++_calls);
        return Server.Printed();
    }

    public void Dispose()
    {
        Server.Dispose();
        Directory.Delete(_folder, recursive: true);
    }
}
