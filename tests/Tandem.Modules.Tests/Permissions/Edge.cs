using Tandem.Modules.Tests.Pv;
using Tandem.Testing.Flows;

namespace Tandem.Modules.Tests.Permissions;

/// <summary>A server with a folder of its own, in which a test keeps files and a database.</summary>
internal sealed class Edge : IDisposable
{
    private const string Tables = """
        create table version (table_name text, table_version integer);
        insert into version values ('address', 6), ('trusted', 6);
        create table address (id integer primary key, grp integer, ip_addr text, mask integer, port integer, tag text);
        create table trusted (id integer primary key, src_ip text, proto text, from_pattern text, ruri_pattern text,
            tag text, priority integer);
        """;

    private readonly string _folder = Directory.CreateTempSubdirectory("tandem-permissions-").FullName;
    private int _calls;

    public Edge()
    {
        Server = new MemoryServer(ModuleCatalog.Parts(), new MemoryServerOptions { Folder = _folder });
        Execute(Tables);
    }

    public MemoryServer Server { get; }

    public void Write(string name, string text) => File.WriteAllText(Path.Combine(_folder, name), text);

    public void Execute(string sql) => new FlowDatabases().Run(Path.Combine(_folder, "k.db"), sql);

    /// <param name="parameters">Each as the last two arguments of a <c>modparam</c>.</param>
    public void Start(string route, params string[] parameters) => Server.Load(PvScript.Config(route, $"""
        loadmodule "db_sqlite"
        loadmodule "permissions"
        modparam("permissions", "db_url", "sqlite:///{_folder}/k.db")
        {string.Join('\n', parameters.Select(parameter => $"modparam(\"permissions\", {parameter})"))}
        """));

    /// <summary>What the route prints for a request.</summary>
    public string Ask(string headers = "")
    {
        Server.Send(headers, call: ++_calls);
        return Server.Printed();
    }

    /// <summary>What the module has logged, without the folder's name.</summary>
    public string[] TakeRemarks() =>
    [
        .. Server.TakeLog()
            .Where(entry => entry.Source == "permissions")
            .Select(entry => entry.Text.Replace(_folder + Path.DirectorySeparatorChar, "", StringComparison.Ordinal)),
    ];

    public void Dispose()
    {
        Server.Dispose();
        Directory.Delete(_folder, recursive: true);
    }
}
