using Tandem.Data;
using Tandem.Modules.Tests.Calls;
using Connection = Tandem.Data.Connection;

namespace Tandem.Modules.Tests.Lcr;

/// <summary>A server with <c>lcr</c>, on a SQLite file that has the tables of both interfaces.</summary>
internal sealed class Carrier : IDisposable
{
    /// <summary>Every number goes to <see cref="Phones.Callee"/>, and then to 127.0.0.4.</summary>
    public const string TwoGateways = """
        insert into lcr_gw (ip_addr, port) values ('127.0.0.3', 5070), ('127.0.0.4', 5070);
        insert into lcr_rule (prefix) values ('');
        insert into lcr_rule_target (rule_id, gw_id, priority) values (1, 1, 1), (1, 2, 2);
        """;

    private const string Schema = """
        create table version (table_name text, table_version integer);
        insert into version values ('lcr_gw', 3), ('lcr_rule', 3), ('lcr_rule_target', 1);
        create table lcr_gw (
            id integer primary key, lcr_id integer default 1, gw_name text, ip_addr text, hostname text, port integer,
            params text, uri_scheme integer, transport integer, strip integer, prefix text, tag text, flags integer,
            defunct integer);
        create table lcr_rule (
            id integer primary key, lcr_id integer default 1, prefix text, from_uri text, request_uri text,
            mt_tvalue text, stopper integer default 0, enabled integer default 1);
        create table lcr_rule_target (
            id integer primary key, lcr_id integer default 1, rule_id integer, gw_id integer,
            priority integer default 1, weight integer default 1);
        create table gw (
            gw_name text, grp_id integer, ip_addr text, port integer, uri_scheme integer, transport integer,
            strip integer, prefix text);
        create table lcr (prefix text, from_uri text, grp_id integer, priority integer);
        """;

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("tandem-lcr");
    private int _calls;

    public Carrier(string rows) => Execute(Schema + rows);

    public MemoryServer Server { get; } = new(ModuleCatalog.Parts());

    public string Database => Path.Combine(_folder.FullName, "k.db");

    /// <summary>The lines with which <c>lcr</c> routes every number, from a file that stays beside the tests.</summary>
    public static string LastingSetUp()
    {
        using var carrier = new Carrier($"""
            {TwoGateways}
            insert into gw (grp_id, ip_addr) values (1, '127.0.0.3');
            insert into lcr (grp_id, priority) values (1, 1);
            """);
        string file = Path.Combine(AppContext.BaseDirectory, "lcr.db");
        File.Copy(carrier.Database, file, overwrite: true);
        return SetUp(file);
    }

    public void Execute(string sql)
    {
        using Connection connection = Driver.For(new DatabaseUrl("sqlite", $"/{Database}")).Open();
        connection.Execute(Statement.Verbatim(sql));
    }

    public void Start(string routes) => Server.Load($"""
        loadmodule "tm"
        loadmodule "pv"
        loadmodule "xlog"
        loadmodule "corex"
        loadmodule "lcr"
        {SetUp(Database)}
        {routes}
        """);

    public void Call(string number = "100", string method = "INVITE") =>
        Server.Send(Phones.Caller, Phones.Request(method, $"call-{++_calls}", uri: $"sip:{number}@example.test"));

    public void Dispose()
    {
        Server.Dispose();
        _folder.Delete(recursive: true);
    }

    private static string SetUp(string file) => $"""
        loadmodule "db_sqlite"
        modparam("lcr", "db_url", "sqlite:///{file}")
        modparam("lcr", "gw_uri_avp", "$avp(gateways)")
        modparam("lcr", "ruri_user_avp", "$avp(user)")
        """;
}
