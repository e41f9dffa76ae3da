using Tandem.Data;
using Tandem.Data.Schema;
using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Usrloc;
using Tandem.Tests;

namespace Tandem.Modules.Tests.Location;

/// <summary>A registrar on a fresh database with the standard tables, which can be stopped and started again.</summary>
internal sealed class StoredSite : IDisposable
{
    private readonly string _folder = Directory.CreateTempSubdirectory("tandem-text-").FullName;
    private readonly string _url;
    private readonly string _engine;
    private int _requests;

    /// <param name="engine">One of <see cref="TestDatabase"/>'s, or <c>text</c>.</param>
    public StoredSite(string engine, int mode, string parameters = "", int workers = 1)
    {
        _engine = engine;
        Database = engine == "text" ? null : new TestDatabase(engine);
        _url = Database?.Url ?? $"text://{_folder}";
        using (Catalog catalog = Catalog.Open(DatabaseUrl.Parse(_url).OrThrow(), creates: true))
        {
            Initializer.Run(catalog);
        }

        Restart(mode, parameters, workers);
    }

    /// <summary>Null for text tables.</summary>
    public TestDatabase Database { get; }

    public MemoryServer Server { get; private set; }

    public LocationTable Table => Server.Server.Program.Scope.Modules.Require<UsrlocModule>().Locations.Tables[0];

    /// <summary>What memory holds, in the form of <see cref="Rows"/>.</summary>
    public string[] Remembered()
    {
        List<Binding> bindings = [];
        for (int shard = 0; shard < LocationTable.ShardCount; shard++)
        {
            Table.ReadShard(shard, bindings);
        }

        return [.. bindings.Select(one => $"{one.Aor}|{one.Uri}|{one.CSeq}").Order(StringComparer.Ordinal)];
    }

    public string[] Rows() =>
        [.. Database.Run("select username, contact, cseq from location").Order(StringComparer.Ordinal)];

    public string Config(int mode, string parameters = "") => $$"""
        loadmodule "db_{{_engine}}"
        modparam("usrloc", "db_url", "{{_url}}")
        modparam("usrloc", "db_mode", {{mode}})
        modparam("registrar", "min_expires", 1)
        {{parameters}}
        request_route {
            $xavp(ul=>note) = $hdr(X-Note);
            if (method == "REGISTER") { save("location"); exit; }
            $xavp(ul) = $null;
            if (method == "BYE") { unregister("location", "", "$rU"); } else { lookup("location"); }
            probe_say("$rc $ru $xavp(ul=>note)");
        }
        """;

    /// <summary>Stops the server, if one runs, and starts another a second later.</summary>
    public void Restart(int mode, string parameters = "", int workers = 1)
    {
        var options = new MemoryServerOptions();
        options = options with { Server = options.Server with { Workers = workers, Seed = _requests } };
        var next = new MemoryServer(Player.ProbeModule.Catalog, options);
        next.Network.StartDate = Server?.Network.UtcNow.AddSeconds(1) ?? next.Network.StartDate;
        Server?.Dispose();
        Server = next;
        Server.Load(Phones.Config(Config(mode, parameters)));
    }

    /// <summary>Sends a REGISTER in a call of its own, and gives the codes of the replies that came at once.</summary>
    public string Register(string user, string contact, string headers = "X-Note: none")
    {
        string request =
            Phones.Request("REGISTER", $"reg-{++_requests}", _requests, more: $"Contact: {contact}\n{headers}");
        Server.Send(Phones.Caller, request.Replace("To: <sip:bob@", $"To: <sip:{user}@"));
        return string.Join(' ', Server.TakeKinds());
    }

    /// <summary>Gives the return code, the Request-URI and the stored note.</summary>
    public string Lookup(string user, string method = "OPTIONS", string parameters = "")
    {
        Server.TakeLog();
        string uri = $"sip:{user}@example.test{parameters}";
        Server.Send(Phones.Caller, Phones.Request(method, $"call-{++_requests}", uri: uri, more: "X-Note: none"));
        return Server.TakeSaid()[^1];
    }

    public void Dispose()
    {
        Server.Dispose();
        Database?.Dispose();
        Directory.Delete(_folder, recursive: true);
    }
}
