using Tandem.Modules.Auth;
using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Tests.Player;

namespace Tandem.Modules.Tests.Subscribers;

public sealed class AuthTests
{
    private const string Check = """pv_proxy_authenticate("example.test", "opal7", "0"); probe_say("$rc");""";
    private const string Counting = """modparam("auth", "nonce_count", 1)""";
    private const string OneTime = """modparam("auth", "one_time_nonce", 1)""";
    private const string SharedSecret = """modparam("auth", "secret", "the same on each")""";

    [Theory]
    [InlineData(Counting, "-4")]
    [InlineData(OneTime, "-6")]
    public void A_replay_fails_on_every_worker(string settings, string code)
    {
        using MemoryServer server = Phones.Start(Config(settings), workers: 4);
        Login login = Login.To(server);

        string[] codes = [.. Enumerable.Range(0, 20).SelectMany(call => login.Try(server, $"call{call}"))];

        Assert.Equal(["1", .. Enumerable.Repeat(code, 19)], codes);
    }

    [Fact]
    public void Of_threads_that_race_for_a_nonce_one_wins()
    {
        var ledger = new NonceLedger(first: 7, counted: 4096, oneTime: 4096);
        long[] serials = [.. Enumerable.Range(0, 4096).Select(_ => ledger.Issue())];
        int wins = 0;

        Parallel.For(0, 4, _ => Interlocked.Add(ref wins, serials.Sum(serial =>
            (ledger.UseOnce(serial) == Verdict.Accepted ? 1 : 0)
            + (ledger.Count(serial, 1, spends: true) == Verdict.Accepted ? 1 : 0))));

        Assert.Equal(2 * serials.Length, wins);
    }

    [Theory]
    [InlineData(Counting + """modparam("auth", "nc_array_size", 5)""", "-4")]
    [InlineData(Counting + """modparam("auth", "nc_array_order", 2)""", "-4")]
    [InlineData(OneTime + """modparam("auth", "otn_in_flight_no", 7)""", "-6")]
    [InlineData(OneTime + """modparam("auth", "otn_in_flight_order", 2)""", "-6")]
    public void A_nonce_that_is_no_longer_followed_is_refused(string settings, string code)
    {
        using MemoryServer server = Phones.Start(Config(settings));

        Login[] logins = [.. Enumerable.Range(0, 5).Select(_ => Login.To(server))];

        Assert.Equal([code, "1", "1", "1", "1"], logins.SelectMany(login => login.Try(server)));
    }

    [Fact]
    public void A_count_that_the_response_does_not_cover_is_not_believed()
    {
        using MemoryServer server = Phones.Start(Config(Counting + OneTime));
        Login login = Login.To(server) with { Count = null };

        Assert.Equal(["1"], login.Try(server));
        Assert.Equal(["-6"], (login with { More = ", nc=00000002" }).Try(server));
    }

    [Fact]
    public void A_reload_keeps_nonces_and_their_counts()
    {
        using MemoryServer server = Phones.Start(Config(Counting));
        Login login = Login.To(server);
        login.Try(server);

        server.Load(Phones.Config(Config(Counting)));

        Assert.Equal(["-4"], login.Try(server));
        Assert.Equal(["1"], (login with { Count = 2 }).Try(server));
    }

    [Theory]
    [InlineData("", 0, "-1")]
    [InlineData(SharedSecret, 0, "1")]
    [InlineData(SharedSecret, 3, "1")]
    [InlineData(SharedSecret, 4, "-4")]
    [InlineData(SharedSecret + """modparam("auth", "nonce_auth_max_drift", 4)""", 4, "1")]
    [InlineData(SharedSecret + Counting, 0, "-4")]
    public void Another_server_takes_a_nonce_if_it_has_the_secret_and_need_not_follow_it(
        string settings, int secondsAhead, string code)
    {
        using MemoryServer issuer = Phones.Start(Config(settings));
        using MemoryServer other = Unstarted();
        other.Load(Phones.Config(Config(settings)));
        issuer.Wait(secondsAhead * 1000);
        Login.To(other);

        Assert.Equal([code], Login.To(issuer).Try(other));
    }

    [Fact]
    public void A_nonce_from_before_a_restart_is_stale()
    {
        using MemoryServer before = Phones.Start(Config(""));
        using MemoryServer after = Unstarted();
        after.Wait(5000);
        after.Load(Phones.Config(Config("")));

        Assert.Equal(["-4"], Login.To(before).Try(after));
    }

    [Fact]
    public void No_letter_of_a_nonce_can_be_changed()
    {
        using MemoryServer server = Phones.Start(Config("""modparam("auth", "auth_checks_no_dlg", 8)""" + OneTime));

        for (int at = 0; at < Login.To(server).Nonce.Length; at++)
        {
            string nonce = Login.To(server).Nonce;
            var changed = new Login($"{nonce[..at]}{(nonce[at] == 'A' ? 'B' : 'A')}{nonce[(at + 1)..]}");

            Assert.NotEqual(["1"], changed.Try(server));
        }
    }

    [Theory]
    [InlineData(1, "nextnonce=\"{0}\", qop=auth, rspauth=\"{1}\", cnonce=\"c\", nc=00000001")]
    [InlineData(null, "nextnonce=\"{0}\", rspauth=\"{1}\"")]
    public void Authentication_info_proves_that_the_server_knows_the_password(int? count, string value)
    {
        using MemoryServer server =
            Phones.Start(Config("""modparam("auth", "add_authinfo_hdr", 1)""", Check + """send_reply(200, "OK");"""));
        Login login = Login.To(server) with { Count = count };

        login.Try(server);

        string expected = string.Format(null, value, login.Nonce, login.ResponseFor(method: ""));
        Assert.Contains($"\r\nAuthentication-Info: {expected}\r\n", server.Take("200").Text);
    }

    [Fact]
    public void With_one_time_nonces_the_next_nonce_is_a_fresh_one()
    {
        using MemoryServer server = Phones.Start(
            Config("""modparam("auth", "add_authinfo_hdr", 1)""" + OneTime, Check + """send_reply(200, "OK");"""));
        Login.To(server).Try(server);

        var next = new Login(server.Take("200").Text.Split("nextnonce=\"")[1].Split('"')[0]);

        Assert.Equal(["1"], next.Try(server));
    }

    [Fact]
    public void A_wrong_password_does_not_make_a_user()
    {
        using MemoryServer server =
            Phones.Start(Config("loadmodule \"siputils\"", Check + """is_user("mallory"); probe_say("$rc $Au");"""));

        string[] said = (Login.To(server) with { User = "mallory", Password = "guess" }).Try(server);

        Assert.Equal(["-2", "-1 alice@example.test"], said);
    }

    [Theory]
    [InlineData("a%22,qop=%22b")]
    [InlineData("a%0d%0aX-Injected:1")]
    [InlineData("a%5c")]
    public void A_realm_from_a_message_cannot_leave_its_quotes(string user)
    {
        using MemoryServer server = Phones.Start(Config("", """www_challenge("$(rU{s.unescape.user})", "0");"""));

        server.Send(Phones.Caller, Phones.Request("MESSAGE", "c", uri: $"sip:{user}@example.test"));

        Assert.Equal(["500"], server.TakeKinds());
    }

    [Fact]
    public void Flag_16_makes_the_challenge_in_the_avp_stale()
    {
        using MemoryServer server = Phones.Start(
            Config("", """pv_proxy_authenticate("a", "b", "18"); probe_say("$avp(digest_challenge)");"""));

        server.Send(Phones.Caller, Phones.Request("MESSAGE", "c"));

        Assert.Contains("\", stale=true, algorithm=MD5", Assert.Single(server.TakeSaid()));
    }

    [Fact]
    public void The_algorithm_that_a_script_chooses_ends_with_its_message()
    {
        using MemoryServer server = Phones.Start(
            Config("", """if ($ci == "strong") { auth_algorithm("SHA-256"); } www_challenge("a", "0");"""));

        server.Send(Phones.Caller, Phones.Request("MESSAGE", "strong"));
        Assert.Contains("algorithm=SHA-256\r\n", server.Take("401").Text);
        server.Send(Phones.Caller, Phones.Request("MESSAGE", "next"));
        Assert.Contains("algorithm=MD5\r\n", server.Take("401").Text);
    }

    [Theory]
    [InlineData("algorithm", "`SHA-1` is not an algorithm")]
    [InlineData("qop", "`SHA-1` is not a quality of protection")]
    public void A_value_that_is_unknown_is_refused(string parameter, string cause)
    {
        var refusal = Assert.Throws<ConfigRefusedException>(
            () => Phones.Start(Config($"""modparam("auth", "{parameter}", "SHA-1")""")));

        Assert.Contains(cause, refusal.Message);
    }

    private static MemoryServer Unstarted() => new(
        ProbeModule.Catalog,
        new MemoryServerOptions { Server = new() { Workers = 1, Seed = 2, Listen = ["udp:127.0.0.1:5060"] } });

    private static string Config(string settings, string route = Check) => $$"""
        loadmodule "auth"
        {{settings}}
        request_route { {{Login.Challenging}} {{route}} }
        """;
}
