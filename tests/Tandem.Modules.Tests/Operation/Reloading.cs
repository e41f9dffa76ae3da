using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Tests.Player;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Tests.Operation;

/// <summary>A server whose config is a file that a test can edit.</summary>
internal sealed class Reloading : IDisposable
{
    /// <summary>Passes the check, and fails as the last module starts.</summary>
    public const string FailsLate = """

        loadmodule "permissions"
        modparam("permissions", "address_file", "no-such-file")

        """;

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("tandem-reload-");
    private int _calls;

    /// <param name="workers">Null leaves it to the config.</param>
    public Reloading(int? workers = 1)
    {
        var options = new MemoryServerOptions { Folder = _folder.FullName };
        Server = new MemoryServer(ProbeModule.Catalog, options with { Server = options.Server with { Workers = workers } });
    }

    public MemoryServer Server { get; }

    public static Reloading Start(string config, int? workers = 1)
    {
        var rig = new Reloading(workers);
        rig.Load(config);
        return rig;
    }

    /// <returns>The file's path.</returns>
    public string Write(string name, string text)
    {
        string path = Path.Combine(_folder.FullName, name);
        File.WriteAllText(path, text);
        return path.Replace('\\', '/');
    }

    public void Edit(string config) => Write("main.cfg", Phones.Config(config));

    public void Load(string config)
    {
        Edit(config);
        Server.Load("include_file \"main.cfg\"");
    }

    /// <returns>The lines of the answer, each after the name of its list.</returns>
    public string[] Reload(string config, string command = "core.reload")
    {
        Edit(config);
        return
        [
            .. from list in (RpcStruct)Server.Call(command)
               from line in list.Value as RpcArray ?? []
               select $"{list.Name}: {line}",
        ];
    }

    public string Refusal(string config) => Assert.Throws<RpcException>(() => Reload(config)).Message;

    /// <summary>Sends so many requests, each of another call, and gives what the script said.</summary>
    public string[] Ask(int times = 1, string user = "bob")
    {
        Server.TakeLog();
        for (int i = 0; i < times; i++)
        {
            Server.Send(Phones.Caller, Phones.Request("OPTIONS", $"call{++_calls}", uri: $"sip:{user}@example.test"));
        }

        return Server.TakeSaid();
    }

    public void Dispose()
    {
        Server.Dispose();
        _folder.Delete(recursive: true);
    }
}
