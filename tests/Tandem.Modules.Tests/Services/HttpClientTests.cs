using System.Text;
using Tandem.Data.Http;
using Tandem.Data.Redis;
using Tandem.Modules.HttpClient;
using Tandem.Proxy.Tracing;

namespace Tandem.Modules.Tests.Services;

public sealed class HttpClientTests : IDisposable
{
    private const string Load = "loadmodule \"http_client\"\n";
    private const string Connect = """http_connect("a", "/x", "$var(r)"); probe_say("$rc $var(r)");""";

    private readonly string _file = Path.GetTempFileName();

    public void Dispose() => File.Delete(_file);

    [Theory]
    [InlineData("a=>http://h/x", "http://h/x", "", "")]
    [InlineData(" a => https://u:p%40@h:81/x?y=1;timeout=2; ", "https://h:81/x?y=1", "u", "p%40")]
    [InlineData("a=>http://u:p/q@r@h;useragent=\"a;b\"", "http://h", "u", "p/q@r")]
    [InlineData("a=>http://h:80/sip:a@b", "http://h:80/sip:a@b", "", "")]
    public void A_connection_is_read_with_its_user(string definition, string url, string user, string password)
    {
        var connection = HttpConnection.Parse(definition, new HttpSettings(), Assert.Fail);

        Assert.Equal(
            ("a", url, user, password),
            (connection.Name, connection.Url, connection.Settings.User ?? "", connection.Settings.Password));
    }

    [Theory]
    [InlineData("", "\n")]
    [InlineData("\uFEFF", " \t\r\n  ")]
    public void A_file_of_connections_reads_the_same_however_it_was_saved(string start, string lineEnd)
    {
        string[] lines =
        [
            "# The API.", "[ a ]", "url = http://h/api # old", "username=u", "password = \"p #q\"", "authmethod = 1",
            "timeout = 9", "verify_peer = no", "client_cert = c.pem", "tlsversion = TLSv1.2", "http_follow_redirect = yes",
            "httpproxy = proxy", "httpproxyport = 3128",
        ];
        File.WriteAllText(_file, start + string.Join(lineEnd, lines));
        using var site = new Site($"""{Load} modparam("http_client", "config_file", "{_file}")""", Connect);

        site.Call();

        var query = (HttpQuery)site.Asked.Single();
        Assert.Equal(("http://h/api/x", 9, true), (query.Url, query.Limit.Seconds, query.FollowsRedirects));
        Assert.Equal($"Authorization: Basic {Convert.ToBase64String("u:p #q"u8)}", $"{query.Headers[0]}");
        TlsFiles tls = query.Transport.Tls;
        Assert.Equal((false, Path.Combine(Path.GetTempPath(), "c.pem")), (tls.VerifiesPeer, tls.Certificate));
        Assert.Equal("http://proxy:3128/", $"{query.Transport.Proxy}");
    }

    [Theory]
    [InlineData("[a]\nurl = h\ncolour = red", ":3: there is no setting `colour`")]
    [InlineData("[a]\ntimeout = soon", ":2: timeout takes a number")]
    [InlineData("url = h", ":1: the line is neither")]
    [InlineData("[a]\ntlsversion = SSLv3", ":2: SSL 2 and 3")]
    [InlineData("[a]\nauthmethod = 8", ":2: authmethod 8 leaves only")]
    [InlineData("[a]", ": connection a has no url")]
    public void A_fault_in_the_file_is_named_with_its_line(string content, string error)
    {
        File.WriteAllText(_file, content);

        var refusal = Assert.Throws<ConfigException>(() => ConnectionFile.Read(_file, new HttpSettings(), path => path));

        Assert.StartsWith(_file + error, refusal.Message);
    }

    [Theory]
    [InlineData("/y", true)]
    [InlineData("http://other/y", false)]
    [InlineData("https://h/y", false)]
    public void A_redirect_takes_credentials_only_to_the_same_server(string location, bool hasThem)
    {
        using var site = new Site(
            Load + """modparam("http_client", "httpredirect", 1)""",
            """http_client_query("http://u:p@h/x", "a=1", "Cookie: c", "$var(r)");""",
            services => services.State("POST *", Site.Response(302, "", new HttpHeader("Location", location))));

        site.Call();

        var second = (HttpQuery)site.Asked[1];
        Assert.Equal(("GET", null), (second.Method, second.Body));
        Assert.Equal(hasThem ? 2 : 0, second.Headers.Count(header => header.Name is "Authorization" or "Cookie"));
    }

    [Theory]
    [InlineData("", "63 ")]
    [InlineData(";maxdatasize=3", "200 xxx")]
    public void A_body_beyond_the_limit_fails_unless_less_is_wanted(string setting, string said)
    {
        using var site = new Site(
            $"""{Load} modparam("http_client", "httpcon", "a=>http://h{setting}")""",
            Connect,
            services => services.State("*", Site.Response(200, new string('x', HttpAnswer.MaxBody + 1))));

        Assert.Equal(said, site.Call()[^1]);
    }

    [Fact]
    public void The_module_for_requests_in_the_background_sends_what_its_variable_says_once()
    {
        using var site = new Site("loadmodule \"http_async_client\"\nroute[R] { exit; }", """
            $http_req(hdr) = "X-Who: " + $hdr(X-Who);
            $http_req(hdr) = "Content-Type: text/plain";
            $http_req(body) = "to " + $rU;
            $http_req(timeout) = 70;
            $http_req(tls_ca_path) = "/ca";
            $http_req(tcp_keepalive) = 1;
            $http_req(tcp_ka_idle) = 5;
            http_async_query("http://h/", "R");
            http_async_query("http://h/", "R");
            """);

        site.Call(headers: "X-Who: a\n b");

        (var first, var second) = ((HttpQuery)site.Asked[0], (HttpQuery)site.Asked[1]);
        Assert.Equal(
            ["Accept: */*", "X-Who: a   b", "Content-Type: text/plain"], first.Headers.Select(header => $"{header}"));
        Assert.Equal(
            ("POST", "to bob", 70), (first.Method, Encoding.UTF8.GetString(first.Body), first.Limit.Milliseconds));
        Assert.Equal(("/ca", (5, 60)), (first.Transport.Tls.AuthorityFolder, first.Transport.KeepAlive));
        Assert.Equal(("GET", 1, 500), (second.Method, second.Headers.Count, second.Limit.Milliseconds));
    }

    [Fact]
    public void No_secret_reaches_the_log_a_trace_or_a_listing()
    {
        using var site = new Site(
            Load + """
                debug=3
                loadmodule "http_async_client"
                loadmodule "ndb_redis"
                modparam("http_client", "httpcon", "a=>http://u:hunter1@h")
                modparam("http_async_client", "curl_verbose", 1)
                modparam("ndb_redis", "server", "name=a;pass=hunter2")
                route[R] { exit; }
                """,
            Connect + """

                http_client_query("http://u:hunter3@h/?api_key=hunter4", "", "Authorization: Bearer hunter5", "$var(r)");
                redis_cmd("a", "AUTH hunter6", "r");
                redis_cmd("a", "HGET $rU password", "r");
                $var(kept) = $redis(r=>value);
                $http_req(hdr) = "X-Token: hunter8";
                http_async_query("http://u:hunter9@h/", "R");
                """,
            services => services.State("HGET *", RedisReply.Of(RedisType.String, "hunter7")));
        site.Server.Server.Traces.Start(new TraceFilter("*"), TimeSpan.FromDays(1));

        site.Call();

        string story = StoryText.Of(new CallStory(site.Server.Server.Traces.Calls.Single().Copy()), isFull: true);
        string log = string.Join('\n', site.Server.Log.Select(entry => entry.Text));
        Assert.Contains("GET http://h/x", story);
        Assert.Contains("X-Token", log);
        Assert.DoesNotContain(
            "hunter", story + log + Proxy.Rpc.JsonAnswer.Value(site.Server.Call("httpclient.listcon")));
    }
}
