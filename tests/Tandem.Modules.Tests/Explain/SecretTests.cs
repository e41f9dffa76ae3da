using Tandem.Proxy.Tracing;

namespace Tandem.Modules.Tests.Explain;

public sealed class SecretTests : IDisposable
{
    private const string Secret = "hunter2";

    private readonly Stories _stories = new();

    [Theory]
    [InlineData(
        "Authorization: Digest username=\"a\", response=\"hunter2\", nc=1",
        "Authorization: Digest username=\"a\", response=***, nc=1")]
    [InlineData(
        "proxy-authorization :\r\n Digest\r\n RESPONSE = hunter2", "proxy-authorization :\r\n Digest\r\n RESPONSE = ***")]
    [InlineData("Authorization: Bearer hunter2\r\n more\r\nTo: b", "Authorization: ***\r\nTo: b")]
    [InlineData("Authentication-Info: rspauth=\"hunter2\"", "Authentication-Info: rspauth=***")]
    [InlineData("X-Api-Key: hunter2", "X-Api-Key: ***")]
    [InlineData("To: <sip:a:hunter2@h:5060>", "To: <sip:a:***@h:5060>")]
    [InlineData("To: <sip:a@h;password=hunter2;lr>", "To: <sip:a@h;password=***;lr>")]
    [InlineData("mysql://user:hun:t@er2@host/db", "mysql://user:***@host/db")]
    [InlineData("a=crypto:1 AEAD_AES_128_GCM inline:hunter2|2^20", "a=crypto:1 AEAD_AES_128_GCM inline:***|2^20")]
    [InlineData("a=ice-pwd:hunter2\r\nk=clear:hunter2", "a=ice-pwd:***\r\nk=***")]
    [InlineData("where ha1 = 'hun''ter2' and id = 1", "where ha1 = *** and id = 1")]
    [InlineData("{\"token\": \"hunter2\"}", "{\"token\": ***}")]
    [InlineData("Route: <sip:h:5060;lr>, <sip:a@h>\r\nX-Bypass: 1\r\nX-Ping: 2", null)]
    [InlineData("Contact: sip:192.0.2.1:5060,sip:a@h", null)]
    public void A_credential_is_known_by_its_form(string text, string? masked) =>
        Assert.Equal(masked ?? text, Secrets.MaskMessage(text));

    [Theory]
    [InlineData("$avp(password) = \"hunter2\";")]
    [InlineData("$var(x) = \"hunter2\";\npv_www_authenticate(\"r\", \"$var(x)\", 0);")]
    [InlineData("if (0) { pv_www_authenticate(\"r\", \"hunter2\", 0); }")]
    [InlineData("$var(x) = $mb; $var(y) = $hdr(Authorization); $var(z) = @authorization[\"r\"].response;")]
    [InlineData("remove_hf(\"Authorization\"); forward();")]
    [InlineData("subst(\"/response=.[a-z0-9]*/response=\\\"x/\");")]
    [InlineData("append_hf(\"X-Token: hunter2\\r\\n\"); forward();")]
    [InlineData("sql_query(\"db\", \"select password from subscriber\", \"r\"); $var(x) = $dbr(r=>[0,0]);")]
    [InlineData("sql_query(\"db\", \"select id from subscriber where password = '$hdr(X-Pass)'\", \"r\");")]
    [InlineData("$ru = \"sip:bob:\" + $hdr(X-Pass) + \"@127.0.0.3\"; t_relay();")]
    public void No_password_shows_in_a_story_or_its_script(string route)
    {
        string url = _stories.Database($"insert into subscriber (username, password) values ('a', '{Secret}')");
        _stories.Load(
            $$"""
            #!define KEY "s3cr3t-of-the-nonce"
            #!define DB_PASS swordfish
            #!define UNUSED "mysql://tandem:opensesame@localhost/tandem"
            modparam("auth", "secret", KEY)
            modparam("sqlops", "sqlcon", "db=>{{url}}")
            request_route {
            {{route}}
            }
            """,
            "auth textops db_sqlite sqlops");

        _stories.Invite(
            more: $"X-Pass: {Secret}\nAuthorization: Digest username=\"a\", realm=\"r\", response=\"{Secret}\"");

        string all = string.Concat(
            _stories.Tell(isFull: true),
            Stories.Flatten(_stories.Server.Call("trace.get", "c")),
            Stories.Flatten(_stories.Server.Call("trace.list")));
        Assert.Contains("username=\"a\"", all);
        Assert.All([Secret, "s3cr3t", "swordfish", "opensesame"], secret => Assert.DoesNotContain(secret, all));
    }

    [Fact]
    public void Masking_a_script_keeps_its_lines_and_what_is_no_secret()
    {
        const string Script = """
            modparam("auth_db", "password_column", "password")
            modparam("auth_db", "calculate_ha1", yes)
            #!define WITH_TOKEN
            if ($avp(password) == $null) { $avp(password) = $dbr(r=>[0,0]); }
            """;

        Assert.Equal(Script, new Secrets([]).MaskScript(Script));
    }

    public void Dispose() => _stories.Dispose();
}
