using Tandem.Modules.Tests.Calls;
using Tandem.Tests;

namespace Tandem.Modules.Tests.Subscribers;

/// <summary>
/// The modules that read subscribers' rows, where Kamailio's answer is not the right one or cannot be recorded.
/// </summary>
public sealed class TableTests
{
    private const string Check = Login.Challenging + """auth_check("$fd", "subscriber", "1"); probe_say("$rc");""";

    private const string Passwords = """
        modparam("auth_db", "calculate_ha1", 1)
        modparam("auth_db", "password_column", "password")
        modparam("auth_db", "use_domain", 1)
        """;

    private const string Alices = """
        insert into subscriber (username, domain, password)
        values ('alice', 'example.test', 'opal7'), ('alice', 'other.test', 'jade')
        """;

    public static TheoryData<string> Engines => TestDatabase.Engines;

    [Theory]
    [MemberData(nameof(Engines))]
    public void A_user_name_stays_a_value(string engine)
    {
        using var provider = new Provider(engine);
        provider.Database.Run(Alices);
        provider.Start("auth_db", Check, Passwords);
        Login login = Login.To(provider.Server);

        Assert.Equal(["1"], login.Try(provider.Server));
        foreach (string user in (string[])["x' or '1'='1", @"x\' or 1=1 -- ", "al%", ""])
        {
            Assert.Equal(["-3"], (login with { User = user }).Try(provider.Server));
        }
    }

    [Fact]
    public void The_namesake_in_another_domain_cannot_pass_for_a_user()
    {
        using var provider = new Provider();
        provider.Database.Run(Alices);
        provider.Start("auth_db", Check, Passwords);

        Login login = Login.To(provider.Server) with { User = "alice@other.test", Password = "jade" };

        Assert.Equal(["-8"], login.Try(provider.Server));
    }

    [Theory]
    [InlineData(Passwords, "alice", false)]
    [InlineData("", "alice", false)]
    [InlineData("", "alice", true)]
    [InlineData("", "alice@example.test", true)]
    public void An_empty_column_lets_nobody_in(string settings, string user, bool hasEmptyHash)
    {
        using var provider = new Provider();
        provider.Database.Run("insert into subscriber (username, domain) values ('alice', 'example.test')");
        provider.Start("auth_db", Check, settings);

        Login login = Login.To(provider.Server) with { User = user, Password = "", Secret = hasEmptyHash ? "" : null };

        Assert.Equal(["-2"], login.Try(provider.Server));
    }

    [Fact]
    public void A_slow_check_holds_up_only_its_own_call()
    {
        using var provider = new Provider();
        provider.Database.Run($"""
            {Alices};
            create view slow as with recursive n(i) as (select 1 union all select i + 1 from n limit 20000)
                select * from subscriber where (select max(i) from n) > 0
            """);
        provider.Start("auth_db", Check.Replace("subscriber", "slow"), Passwords);
        provider.Server.Network.BlockingDelay = TimeSpan.FromMilliseconds(100);

        Assert.Empty(Login.To(provider.Server).Try(provider.Server));
        Assert.NotEmpty(Login.To(provider.Server).Nonce);
        provider.Server.Wait(100);
        Assert.Equal(["1"], provider.Server.TakeSaid());
    }

    [Fact]
    public void A_subscriber_is_found_when_there_are_no_columns_to_load()
    {
        using var provider = new Provider();
        provider.Database.Run(Alices);
        provider.Start("auth_db", """is_subscriber("$fu", "subscriber", "1"); probe_say("$rc");""");

        Assert.Equal(["1"], Dial(provider));
    }

    [Theory]
    [InlineData("sips:safe@home.test", "1 sips:safe@home.test")]
    [InlineData("tel:+15550100", "1 tel:+15550100")]
    [InlineData(" mum@home.test:5080 ", "1 sip:mum@home.test:5080")]
    [InlineData("home.test:5080", "1 sip:home.test:5080")]
    [InlineData("", "-1 sip:11@example.test")]
    [InlineData("sip:a@b\r\nX-Injected: 1", "-1 sip:11@example.test")]
    public void A_short_number_gives_a_valid_uri_or_none(string stored, string outcome)
    {
        using var provider = new Provider();
        provider.Database.Run(
            $"insert into speed_dial (username, sd_username, new_uri) values ('alice', '11', '{stored}')");
        provider.Start("speeddial", """sd_lookup("speed_dial"); probe_say("$rc $ru");""");

        Assert.Equal(outcome, Dial(provider)[^1]);
    }

    [Theory]
    [InlineData("", "pbx.test", "1 sip:pbx.test")]
    [InlineData("dave", "", "-1 sip:11@example.test")]
    [InlineData("a b", "pbx.test", "-1 sip:11@example.test")]
    public void An_alias_gives_a_valid_uri_or_none(string user, string domain, string outcome)
    {
        using var provider = new Provider();
        provider.Database.Run(
            $"insert into dbaliases (alias_username, username, domain) values ('11', '{user}', '{domain}')");
        provider.Start("alias_db", """alias_db_lookup("dbaliases"); probe_say("$rc $ru");""");

        Assert.Equal(outcome, Dial(provider)[^1]);
    }

    [Fact]
    public void A_group_may_be_named_by_a_variable_and_a_member_by_any_uri()
    {
        using var provider = new Provider();
        provider.Database.Run("insert into grp (username, grp) values ('alice', '11')");
        provider.Start("group", """is_user_in("$fu", "$rU"); probe_say("$rc");""");

        Assert.Equal(["1"], Dial(provider));
    }

    [Theory]
    [InlineData("domain", "insert into domain_attrs values (1, 'a', 'b', 1, 'c', 0)", "value=c: type must be")]
    [InlineData("group", "insert into re_grp values (1, '(', 4)", "reg_exp=(, group_id=4: reg_exp is wrong")]
    public void A_bad_row_is_named(string module, string sql, string cause)
    {
        using var provider = new Provider();
        provider.Database.Run(sql);
        string settings = module == "group" ? """modparam("group", "re_table", "re_grp")""" : "";

        var refusal = Assert.Throws<ConfigRefusedException>(() => provider.Start(module, "exit;", settings));

        Assert.Contains(cause, refusal.Message);
    }

    private static string[] Dial(Provider provider)
    {
        provider.Server.Send(Phones.Caller, Phones.Request("OPTIONS", "c", uri: "sip:11@example.test"));
        return provider.Server.TakeSaid();
    }
}
