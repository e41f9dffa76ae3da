using System.Reflection;
using Tandem.Testing.Flows;
using static Tandem.Cli.Tests.Test.TestShell;

namespace Tandem.Cli.Tests.Test;

/// <summary>Flows on the user's own config: its addresses, files and databases.</summary>
public sealed class OwnConfigTests : IDisposable
{
    private const string Relay = """
        listen=udp:192.0.2.10:5060
        listen=tcp:192.0.2.10:5060
        loadmodule "pv.so"
        loadmodule "tm.so"
        #!trydef NEXT "sip:gw.example.test:5070"
        request_route { $du = NEXT; t_relay(); }

        """;

    private readonly TestShell _shell = new();

    public void Dispose() => _shell.Dispose();

    [Fact]
    public void Each_flow_has_a_copy_of_an_SQLite_file_and_the_file_stays_as_it_is()
    {
        new FlowDatabases().Run(_shell["calls.db"], "create table calls (who); insert into calls values ('real')");
        byte[] before = File.ReadAllBytes(_shell["calls.db"]);
        _shell.Write("edge.cfg", Records($"sqlite:///{_shell["calls.db"]}"));
        string flow = $"""
            === exec calls.db
            insert into calls values ('added')
            {Send("alice")}=== query calls.db
            select who from calls
            === result
            ["real"]
            ["added"]
            ["alice"]
            """;
        _shell.Write("a.flow", flow);
        _shell.Write("b.flow", flow);

        _shell.AssertPasses();

        Assert.Equal(before, File.ReadAllBytes(_shell["calls.db"]));
        Assert.Equal(4, Directory.GetFileSystemEntries(_shell[""]).Length);
    }

    [Fact]
    public void No_step_and_no_script_writes_outside_the_flows_folder()
    {
        _shell.Write("edge.cfg", Answers.Replace(
            "request_route {", $"loadmodule \"corex.so\"\nrequest_route {{ file_write(\"{_shell["out"]}\", \"x\");"));
        _shell.Write("a.flow", Send("alice") + Expect("alice", "200 OK"));
        _shell.Write("b.flow", $"=== exec own.db\nattach '{_shell["out"]}' as other; create table other.t (a)");
        _shell.Write("c.flow", $"=== write {_shell["out"]}\nx");

        Assert.EndsWith("1 passed, 0 failed, 2 could not be played\n", _shell.Test().Said);
        Assert.False(File.Exists(_shell["out"]));
    }

    [Theory]
    [InlineData("mysql://user:secret@127.0.0.1:1/kamailio")]
    [InlineData("postgres://user:secret@127.0.0.1:1/kamailio")]
    [InlineData("sqlite:////no/such/folder/kamailio")]
    public void A_flows_database_stands_in_for_the_configs_of_that_name(string url)
    {
        _shell.Write("edge.cfg", Records(url));
        _shell.Write("a.flow", $"""
            === sqlite kamailio
            create table calls (who)
            {Send("alice")}=== query kamailio
            select who from calls
            === result
            ["alice"]
            """);

        _shell.AssertPasses();
    }

    [Theory]
    [InlineData("=== import kamailio address\ngrp,ip_addr\n1,198.51.100.7\n")]
    [InlineData("=== import kamailio address rows/some addresses.csv\n")]
    [InlineData("=== tables kamailio\ninsert into address (grp, ip_addr) values (1, '198.51.100.7')\n")]
    public void A_flow_sets_up_its_rows_in_the_standard_tables(string rows)
    {
        _shell.Write("rows/some addresses.csv", "IP addr;Grp\r\n198.51.100.7;1\r\n");
        _shell.Write("edge.cfg", Admits());
        _shell.Write("a.flow", $"""
            {rows}{Send("bob")}{Expect("bob", "200 OK")}=== exec kamailio
            delete from address
            === wait 6s
            === rpc permissions.addressReload -ok
            === result
            ok
            {Send("carol")}{Expect("carol", "404 Not Found", tag: "{tag2}")}
            """);

        _shell.AssertPasses();
    }

    [Theory]
    [InlineData("=== tables kamalio\n", "a.flow:1: the config has no database `kamalio`; it has kamailio")]
    [InlineData("=== tables kamailio\n=== query kamalio\nselect 1\n", "a.flow:2: the config has no database `kamalio`; it has kamailio")]
    [InlineData("=== import kamailio address\ngrp,ip_addr\none,192.0.2.1\n", "a.flow:3: column grp: `one` is not a number")]
    [InlineData("=== hosts\n\ngw.example.test\n", "a.flow:3: this must be an address and its names")]
    public void A_fault_in_the_set_up_names_its_line(string blocks, string message)
    {
        _shell.Write("edge.cfg", Admits().Replace("mysql://u:p@127.0.0.1:1", "sqlite:////no/such/folder"));
        _shell.Write("a.flow", blocks + Send("bob"));

        Assert.StartsWith(message, _shell.Test().Said);
    }

    [Fact]
    public void A_relative_file_lies_beside_the_config_and_a_flow_can_put_its_own_in_its_place()
    {
        _shell.Write("edge.cfg", Admits().Replace("\"db_url\", \"mysql://u:p@127.0.0.1:1/kamailio\"", "\"address_file\", \"list\""));
        _shell.Write("list", "1 198.51.100.7\n");
        _shell.Write("flows/real.flow", Send("bob") + Expect("bob", "200 OK"));
        _shell.Write("flows/own.flow", $$"""
            === file other
            1 198.51.100.8
            === append
            modparam("permissions", "address_file", "{dir}/other")
            {{Send("bob")}}{{Expect("bob", "404 Not Found")}}
            """);

        _shell.AssertPasses();
    }

    [Fact]
    public void A_flows_define_wins_over_the_command_lines()
    {
        _shell.Write("edge.cfg", Answers.Replace("\"alice\"", "KNOWN"));
        _shell.Write("a.flow", Send("bob") + Expect("bob", "200 OK"));
        _shell.Write("b.flow", "=== define\nKNOWN=\"carol\"\n" + Send("carol") + Expect("carol", "200 OK"));

        _shell.AssertPasses("-A", "KNOWN=\"bob\"");
    }

    [Fact]
    public void A_message_to_an_address_that_the_flow_never_names_is_noticed()
    {
        _shell.Write("edge.cfg", Relay);
        _shell.Write("a.flow", "=== hosts\n203.0.113.5 gw.example.test\n" + Send("bob"));

        Assert.Contains("+ === expect 203.0.113.5:5070\n+ OPTIONS sip:bob@example.test SIP/2.0\n", _shell.Test().Said);
    }

    [Theory]
    [InlineData("tcp:198.51.100.7:5060", "203.0.113.5:5070", "")]
    [InlineData("198.51.100.7:5060", "tcp:203.0.113.5:5070", ";transport=tcp")]
    public void A_peer_may_be_on_TCP(string phone, string gateway, string transport)
    {
        _shell.Write("edge.cfg", Relay);
        _shell.Write(
            "a.flow",
            $"=== define\nNEXT=\"sip:203.0.113.5:5070{transport}\"\n{Send("bob", phone)}=== reply {gateway} 200 OK\n");

        _shell.AssertPasses("--record");

        Assert.Contains($"=== expect {gateway}\nOPTIONS sip:bob@example.test SIP/2.0\n", _shell.Read("a.flow"));
        Assert.EndsWith(Expect("bob", "200 OK", phone, "uas-203.0.113.5-5070").TrimEnd() + "\n", _shell.Read("a.flow"));
    }

    [Theory]
    [InlineData("listen=udp:0.0.0.0:5060")]
    [InlineData("listen=udp:eth7:5060")]
    [InlineData("listen=udp:127.0.0.1:5060\nlisten=udp:[2001:db8::5]:5060\nlisten=udp:10.0.0.5:5080")]
    public void A_peer_sends_to_the_first_socket_that_it_can_reach(string listen)
    {
        _shell.Write("edge.cfg", Answers.Replace("listen=udp:192.0.2.10:5060", listen));
        _shell.Write("a.flow", Send("alice") + Expect("alice", "200 OK"));

        _shell.AssertPasses();
    }

    [Fact]
    public void A_step_waits_for_a_plug_in_that_reads_a_real_file()
    {
        string plugIns = typeof(OwnConfigTests).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>()
            .Single(data => data.Key == "PlugIns").Value;
        _shell.Write("names.csv", "alice,Alice\n");
        _shell.Write("edge.cfg", Answers.Replace("$rU == \"alice\"", "acme_name(\"$rU\", \"$var(name)\")") + $"""
            loadmodule "Acme.dll"
            modparam("acme", "directory", "{_shell["names.csv"]}")
            """);
        _shell.Write("a.flow", Send("alice"));
        _shell.Write("b.flow", Send("bob") + Expect("bob", "404 Not Found"));

        _shell.AssertPasses("-L", plugIns, "--record");

        Assert.Equal(Send("alice") + Expect("alice", "200 OK"), _shell.Read("a.flow"));
    }

    private static string Records(string url) => $$"""
        listen=udp:192.0.2.10:5060
        loadmodule "pv.so"
        loadmodule "db_{{url.Split(':')[0]}}.so"
        loadmodule "sqlops.so"
        modparam("sqlops", "sqlcon", "db=>{{url}}")
        request_route { sql_query("db", "insert into calls values ('$rU')"); }

        """;

    private static string Admits() => Answers.Replace("$rU == \"alice\"", "allow_source_address(1)") + """
        loadmodule "db_mysql.so"
        loadmodule "db_sqlite.so"
        loadmodule "permissions.so"
        modparam("permissions", "db_url", "mysql://u:p@127.0.0.1:1/kamailio")

        """;
}
