using Tandem.Data.Redis;
using Tandem.Data.Shell;
using Tandem.Modules.NdbRedis;

namespace Tandem.Modules.Tests.Services;

public sealed class RedisTests
{
    private const string Load = """
        loadmodule "ndb_redis"
        modparam("ndb_redis", "server", "name=a")

        """;

    private const string Get = """redis_cmd("a", "GET $rU", "r"); probe_say("$rc $redis(r=>value)");""";

    private const string Transaction = """
        redis_cmd("a", "MULTI", "r");
        probe_wait(10);
        redis_cmd("a", "INCR $rU", "r");
        redis_cmd("a", "INCR second", "r");
        if ($rU != "forgets") { redis_cmd("a", "EXEC", "r"); }
        """;

    [Fact]
    public void A_transaction_has_a_connection_to_itself_which_is_used_again()
    {
        using var site = new Site(Load, Transaction);

        site.Call();
        site.Call();
        Assert.Equal(2, site.Services.Links);

        site.Wait(10);
        site.Call();
        Assert.Equal(2, site.Services.Links);
    }

    [Fact]
    public void A_transaction_that_is_left_open_goes_with_its_connection()
    {
        using var site = new Site(Load, Transaction);

        site.Call("forgets");

        Assert.Contains("was left open", site.Wait(10).Single());
        Assert.Equal(0, site.Services.Links);
    }

    [Fact]
    public void The_rest_of_a_lost_transaction_is_not_sent()
    {
        using var site = new Site(
            Load, Transaction + Get, services => services.State("INCR bob", RedisReply.Nil, TimeSpan.MaxValue));

        site.Call();
        site.Wait(2000);

        Assert.Equal(["MULTI", "INCR bob", "GET bob"], Sent(site));
    }

    [Fact]
    public void A_select_lasts_to_the_end_of_its_run()
    {
        using var site = new Site(Load, """if ($rU == "other") { redis_cmd("a", "SELECT 2", "r"); } """ + Get);

        site.Call("other");
        site.Call();

        Assert.Equal(["SELECT 2", "GET other", "SELECT 0", "GET bob"], Sent(site));
    }

    [Fact]
    public void What_is_left_piped_is_sent_when_the_run_ends()
    {
        using var site = new Site(Load, """redis_pipe_cmd("a", "INCR $rU", "r");""");

        site.Call();

        Assert.Equal(["INCR bob"], Sent(site));
    }

    [Fact]
    public void A_pipeline_has_a_limit()
    {
        using var site = new Site("max_while_loops=2000\n" + Load, """
            $var(n) = 0;
            while (redis_pipe_cmd("a", "PING", "r")) { $var(n) = $var(n) + 1; }
            probe_say("$var(n)");
            """);

        Assert.Equal($"{Conversation.MaxPiped}", site.Call()[^1]);
    }

    [Fact]
    public void A_server_is_left_alone_for_a_while_after_too_many_failures()
    {
        using var site = new Site(
            Load + """modparam("ndb_redis", "allowed_timeouts", 1) modparam("ndb_redis", "disable_time", 5)""", Get);
        site.Services.IsDown = _ => true;
        Assert.DoesNotContain("disabled", site.Call()[0]);
        Assert.Contains("disabled for 5 s", site.Call()[0]);
        site.Services.IsDown = null;

        site.Wait(4999);
        Assert.Equal(["-1 <null>"], site.Call());
        site.Wait(1);
        Assert.Equal(["1 <null>"], site.Call());
    }

    [Fact]
    public void A_server_is_flushed_after_a_lost_connection_and_not_for_a_further_one()
    {
        using var site = new Site(
            Load + """modparam("ndb_redis", "flush_on_reconnect", 1)""",
            Get,
            services => services.State("GET lost", RedisReply.Nil, TimeSpan.MaxValue));

        site.Call("lost");
        site.Call("a");
        site.Wait(1000);
        site.Call("b");
        site.Call("c");

        Assert.Equal(["GET lost", "GET a", "FLUSHALL", "GET b", "GET c"], Sent(site));
    }

    [Theory]
    [InlineData("MOVED 1 10.0.0.1:7000", 0, "-1 <null>", "GET bob")]
    [InlineData("MOVED 1 10.0.0.2:7000", 0, "1 v", "GET bob|GET bob")]
    [InlineData("MOVED 1 10.0.0.1:7000", 1, "1 v", "GET bob|GET bob")]
    [InlineData("ASK 1 10.0.0.1:7000", 1, "1 v", "GET bob|ASKING|GET bob")]
    public void A_redirect_is_followed_to_a_node_that_is_known_or_may_be_found(
        string error, int finds, string said, string sent)
    {
        using var site = new Site(Load + $"""
            modparam("ndb_redis", "server", "name=10.0.0.2:7000;addr=10.0.0.2;port=7000")
            modparam("ndb_redis", "cluster", 1)
            modparam("ndb_redis", "allow_dynamic_nodes", {finds})
            """, Get);
        site.Services.State("GET *", RedisReply.Of(RedisType.Error, error));
        site.Services.State("GET *", RedisReply.Of(RedisType.String, "v"));

        Assert.Equal(said, site.Call()[^1]);
        Assert.Equal(sent, string.Join('|', Sent(site)));
    }

    [Fact]
    public void A_server_that_is_down_stops_the_start_unless_the_config_allows_it()
    {
        static void Down(StatedServices services) => services.IsDown = _ => true;

        Assert.Contains(
            "server a: cannot connect", Assert.Throws<ConfigRefusedException>(() => new Site(Load, Get, Down)).Message);

        using var site = new Site(Load + """modparam("ndb_redis", "init_without_redis", 1)""", Get, Down);
        site.Services.IsDown = null;
        Assert.Equal("1 <null>", site.Call()[^1]);
    }

    [Fact]
    public void A_definition_may_have_spaces_quotes_and_several_sentinels()
    {
        RedisAddress address = ServerDefinition
            .Parse(" name = a ; pass=\"x;y\" ;db=2;sentinel=h:1;sentinel=[::1]:2;sentinel_master=0;").Address;

        Assert.Equal(("x;y", 2, true), (address.Password, address.Database, address.WantsReplica));
        Assert.Equal([("h", 1), ("::1", 2)], address.Sentinels);
    }

    [Fact]
    public void An_empty_or_absent_value_keeps_its_place_in_a_command()
    {
        using var site = new Site(Load + "loadmodule \"exec\"", """
            $var(own) = "";
            $var(empty) = $hdr(X-Empty);
            redis_cmd("a", "SET $var(empty) $var(own) $hdr(X-None) end", "r");
            exec_cmd("a $hdr(X-Empty) $var(own) $hdr(X-None)");
            """);

        site.Call(headers: "X-Empty:");

        Assert.Equal("SET  <null> end", $"{site.Asked[0]}");
        Assert.Equal(["", "<null>"], ((ShellCommand)site.Asked[1]).Environment.Values);
    }

    private static IEnumerable<string> Sent(Site site) => site.Asked.Select(command => $"{command}");
}
