using System.Runtime.CompilerServices;
using Tandem.Data.Http;
using Tandem.Data.Redis;
using Tandem.Data.Shell;
using Tandem.Modules.Exec;

namespace Tandem.Modules.Tests.Services;

/// <summary>The service <c>hung</c> never answers, and <c>well</c> does at once.</summary>
public sealed class HangTests
{
    private const string Settings = """
        loadmodule "http_client"
        loadmodule "http_async_client"
        loadmodule "ndb_redis"
        loadmodule "exec"
        modparam("http_client", "connection_timeout", 1)
        modparam("http_async_client", "connection_timeout", 1000)
        modparam("ndb_redis", "server", "name=hung")
        modparam("ndb_redis", "server", "name=well")
        modparam("exec", "time_to_kill", 1)
        route[ANSWER] { probe_say("$http_ok"); }
        """;

    private const string Http = """http_client_query("http://$rU/", "$var(r)"); probe_say("$rc");""";
    private const string Async = """t_newtran(); http_async_query("http://$rU/", "ANSWER");""";
    private const string Redis = """redis_cmd("$rU", "GET $rU", "r"); probe_say("$rc");""";
    private const string Exec =
        """if ($rU == "hung") { exec_cmd("hung"); } else { exec_cmd("well"); } probe_say("$rc");""";

    [Theory]
    [InlineData(Http, "200", "28")]
    [InlineData(Async, "1", "0")]
    [InlineData(Redis, "1", "-1")]
    [InlineData(Exec, "1", "-1")]
    public void Only_the_calls_that_ask_a_hung_service_wait_and_they_until_their_limit(
        string script, string well, string late)
    {
        using var site = new Site(Settings, script, Hang);

        Assert.Empty(site.Call("hung"));
        Assert.Equal([well], site.Call("well"));
        Assert.Empty(site.Wait(999));
        Assert.Equal(late, site.Wait(1)[^1]);
    }

    [Theory]
    [InlineData(Http, HttpAgent.AtOnce, HttpAgent.PerServer, "200", "89")]
    [InlineData(Async, HttpAgent.AtOnce, HttpAgent.PerServer, "1", "0")]
    [InlineData(Redis, RedisPool.MaxLinks, RedisPool.MaxUsers, "1", "-1")]
    [InlineData(Exec, ExecModule.AtOnce, ExecModule.PerProgram, "1", "-1")]
    public void A_full_queue_refuses_at_once_takes_nothing_from_others_and_empties(
        string script, int atOnce, int most, string well, string refused)
    {
        using var site = new Site(Settings, script, Hang);
        Assert.Empty(Enumerable.Range(0, most).SelectMany(_ => site.Call("hung")));
        Assert.Equal(atOnce, site.Asked.Count);

        Assert.Equal(refused, site.Call("hung")[^1]);
        Assert.Equal([well], site.Call("well"));

        site.Wait(32_000);
        site.Asked.Clear();
        Assert.Empty(Enumerable.Range(0, atOnce).SelectMany(_ => site.Call("hung")));
        Assert.Equal(atOnce, site.Asked.Count);
    }

    [Fact]
    public void A_run_that_waits_for_http_holds_no_connection_to_redis()
    {
        using var site = new Site(Settings, """redis_cmd("well", "GET well", "r"); """ + Http, Hang);

        Assert.Empty(Enumerable.Range(0, 2 * RedisPool.MaxLinks).SelectMany(_ => site.Call("hung")));

        Assert.Equal(["200"], site.Call("well"));
        Assert.Equal(2, site.Services.Links);
    }

    [Theory]
    [InlineData(Http, "200")]
    [InlineData(Async, "1")]
    [InlineData(Redis, "1")]
    [InlineData(Exec, "1")]
    public void A_call_that_waits_through_a_reload_gets_its_answer_and_then_lets_its_program_go(string script, string answer)
    {
        using var site = new Site(Settings, script, services => State(services, TimeSpan.FromMilliseconds(500)));
        site.Call("hung");
        WeakReference old = ProgramOf(site);

        site.Server.Load("request_route { exit; }");

        Assert.Equal([answer], site.Wait(500));
        site.Wait(45_000);
        GC.Collect();
        Assert.Equal((0, false), (site.Services.Links, old.IsAlive));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference ProgramOf(Site site) => new(site.Server.Server.Program);

    private static void Hang(StatedServices services) => State(services, TimeSpan.MaxValue);

    private static void State(StatedServices services, TimeSpan delay)
    {
        foreach (object answer in new object[] { Site.Response(200), RedisReply.Nil, new ShellResult(0, []) })
        {
            services.State("*hung*", answer, delay);
            services.State("*well*", answer);
        }
    }
}
