using Tandem.Modules.Tests.Calls;
using Tandem.Tests;

namespace Tandem.Modules.Tests.Data;

/// <summary>Where the database functions of <c>avpops</c> refuse a config, or differ from Kamailio's.</summary>
public sealed class AvpDatabaseTests
{
    private const string Url = "modparam(\"avpops\", \"db_url\", \"sqlite://:memory:\")\n";
    private const string Table = Url + "modparam(\"avpops\", \"avp_table\", \"prefs\")\n";
    private const string Scheme = Table + "modparam(\"avpops\", \"db_scheme\", \"names:value_col=name\")\n";

    [Theory]
    [InlineData("", "avp_db_load(\"$fu\", \"a\")", "avpops has no database")]
    [InlineData("", "avp_db_store(\"$fu\", \"a\")", "avpops has no database")]
    [InlineData("", "avp_db_delete(\"$fu\", \"a\")", "avpops has no database")]
    [InlineData("", "avp_db_query(\"select 1\")", "avpops has no database")]
    [InlineData(Url, "exit", "no `avp_table`")]
    [InlineData(Table, "avp_db_load(\"$fu/host\", \"a\")", "`/host` is not a kind of source")]
    [InlineData(Table, "avp_db_load(\"$fu\", \"$var(a)\")", "is not an AVP")]
    [InlineData(Table, "avp_db_load(\"$fu\", \"a/\")", "`/` names no table")]
    [InlineData(Table, "avp_db_query(\"select 1\", \"$var(a)\")", "is not an AVP")]
    [InlineData(Scheme, "avp_db_load(\"$fu\", \"$avp(a)/$name\")", "did you mean `names`?")]
    [InlineData(Scheme, "avp_db_load(\"$fu\", \"a/$names\")", "a scheme loads one AVP")]
    [InlineData(Scheme, "avp_db_store(\"$fu\", \"$avp(a)/$names\")", "only avp_db_load takes")]
    [InlineData(Scheme + "modparam(\"avpops\", \"db_scheme\", \"names:table=t\")", "exit", "already a scheme")]
    [InlineData("modparam(\"avpops\", \"db_scheme\", \"a:column=t\")", "exit", "no key `column`")]
    [InlineData("modparam(\"avpops\", \"db_scheme\", \"a:value_type=int\")", "exit", "`int` is no value_type")]
    public void A_wrong_use_stops_the_load(string settings, string call, string wanted)
    {
        string config = $"loadmodule \"db_sqlite\"\nloadmodule \"avpops\"\n{settings}\nrequest_route {{ {call}; }}";

        Assert.Contains(wanted, Assert.Throws<ConfigRefusedException>(() => Phones.Start(config)).Message);
    }

    [Theory]
    [MemberData(nameof(TestDatabase.Engines), MemberType = typeof(TestDatabase))]
    public void Any_value_of_any_owner_comes_back(string engine)
    {
        const string Route = """
            $avp(n) = -5000000000;
            $avp(t) = $hdr(X-Name);
            avp_db_store("$hdr(X-Name)", "a");
            avp_delete("a");
            $var(name) = "n";
            avp_db_load("$hdr(X-Name)", "$avp($var(name))");
            avp_db_query("select value from prefs where uuid = '$hdr(X-Name)' and type = 0", "$avp(t)");
            avp_db_delete("$hdr(X-Name)", "a/missing");
            probe_say("$rc $avp(n) $(avp(t)[*])");
            """;
        using var database = new TestDatabase(engine);
        database.Run("create table prefs (uuid text, username text, domain text, attribute text, type int, value text)");
        using MemoryServer server = Phones.Start($$"""
            loadmodule "{{database.Module}}"
            loadmodule "avpops"
            modparam("avpops", "db_url", "{{database.Url}}")
            modparam("avpops", "avp_table", "prefs")
            request_route { {{Route}} }
            """);

        server.Send(Phones.Caller, Phones.Request("OPTIONS", "call", more: @"X-Name: a/b' or ''='\"));

        Assert.Contains(@"-1 -5000000000 a/b' or ''='\", server.TakeSaid());
    }
}
