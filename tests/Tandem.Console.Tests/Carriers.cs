using Tandem.Tests;

namespace Tandem.WebConsole.Tests;

/// <summary>A registrar with gateways in each module that has any.</summary>
internal sealed class Carriers : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("tandem-console");
    private readonly TestDatabase _database = new("sqlite");

    public Carriers()
    {
        File.WriteAllText(Path.Combine(_folder.FullName, "list"), """
            1 sip:192.0.2.1 1
            1 sip:192.0.2.1
            1 sip:192.0.2.2 1
            2 sip:trunk:password@192.0.2.3 2
            2 sip:192.0.2.4 4
            """);
        File.WriteAllText(
            Path.Combine(_folder.FullName, "peers.csv"),
            "name,class,sources,uris,priority,weight\nacme,pstn,192.0.2.5,sip:192.0.2.5,1,1\n");
        _database.Run("""
            create table version (table_name text, table_version integer);
            insert into version values ('lcr_gw', 3), ('lcr_rule', 3), ('lcr_rule_target', 1);
            create table lcr_gw (
                id integer primary key, lcr_id integer default 1, gw_name text, ip_addr text, hostname text, port integer,
                params text, uri_scheme integer, transport integer, strip integer, prefix text, tag text, flags integer,
                defunct integer);
            create table lcr_rule (
                id integer, lcr_id integer, prefix text, from_uri text, request_uri text, mt_tvalue text,
                stopper integer, enabled integer);
            create table lcr_rule_target (
                id integer, lcr_id integer, rule_id integer, gw_id integer, priority integer, weight integer);
            insert into lcr_gw (gw_name, ip_addr, port, transport) values ('cheap', '192.0.2.6', 5070, 2);
            insert into lcr_gw (gw_name, hostname, defunct) values ('away', 'gw.example.test', 4000000000);
            """);
    }

    public string Config => $$"""
        loadmodule "tm"
        loadmodule "sl"
        loadmodule "pv"
        loadmodule "usrloc"
        loadmodule "registrar"
        loadmodule "db_sqlite"
        loadmodule "dispatcher"
        loadmodule "lcr"
        loadmodule "peers"
        modparam("dispatcher", "list_file", "{{_folder}}/list")
        modparam("lcr", "db_url", "{{_database.Url}}")
        modparam("lcr", "gw_uri_avp", "$avp(gateways)")
        modparam("lcr", "ruri_user_avp", "$avp(user)")
        modparam("peers", "file", "{{_folder}}/peers.csv")
        modparam("peers", "ping_interval", 0)
        request_route { save("location"); }
        """;

    public void Dispose()
    {
        _database.Dispose();
        _folder.Delete(recursive: true);
    }
}
