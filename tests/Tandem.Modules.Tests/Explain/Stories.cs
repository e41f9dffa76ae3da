using System.Text.RegularExpressions;
using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Tests.Player;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Tests.Explain;

/// <summary>A server in a folder of its own, and what it tells of its calls.</summary>
internal sealed class Stories : IDisposable
{
    private readonly string _folder = Directory.CreateTempSubdirectory("tandem-explain-").FullName;

    public Stories(int workers = 1)
    {
        var options = new MemoryServerOptions { Folder = _folder };
        Server = new MemoryServer(ProbeModule.Catalog, options with { Server = options.Server with { Workers = workers } });
    }

    public MemoryServer Server { get; }

    public string[] Recorded => [.. Server.Server.Traces.Calls.Select(call => call.CallId)];

    public string Write(string name, string text)
    {
        File.WriteAllText(Path.Combine(_folder, name), text);
        return Path.Combine(_folder, name);
    }

    /// <summary>Runs SQL in a database, and gives its URL.</summary>
    public string Database(string sql)
    {
        string path = Path.Combine(_folder, "tables.db");
        using (var catalog = Tandem.Data.Schema.Catalog.Open(new Tandem.Data.DatabaseUrl("sqlite", $"/{path}"), true, ':'))
        {
            Tandem.Data.Schema.Initializer.Run(catalog);
        }

        new Testing.Flows.FlowDatabases().Run(path, sql);
        return $"sqlite:///{path}";
    }

    /// <summary>The routes start on line 1, and the modules are loaded after them.</summary>
    public void Load(string routes, string modules = "", string filter = "*")
    {
        IEnumerable<string> loads = modules.Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(name => $"loadmodule \"{name}\"\n");
        Server.Load($"{routes}\n{Phones.Config(string.Concat(loads))}");
        if (filter is not null)
        {
            Server.Call("trace.start", filter);
        }
    }

    public void Invite(string callId = "c", string uri = $"sip:bob@{Phones.Callee}", string more = "") =>
        Server.Send(Phones.Caller, Phones.Request("INVITE", callId, uri: uri, more: more));

    /// <summary>With each run of spaces as one.</summary>
    public string Tell(string callId = "c", bool isFull = false) =>
        Regex.Replace($"{Server.Call("trace.explain", callId, isFull ? 1 : 0)}", " +", " ");

    /// <summary>Every text in the answer of a command.</summary>
    public static string Flatten(RpcValue value) => value switch
    {
        RpcArray array => string.Join('\n', array.Select(Flatten)),
        RpcStruct members => string.Join('\n', members.Select(member => $"{member.Name}={Flatten(member.Value)}")),
        _ => $"{value}",
    };

    public void Dispose()
    {
        Server.Dispose();
        Directory.Delete(_folder, recursive: true);
    }
}
