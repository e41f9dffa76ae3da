namespace Tandem.Modules.Tests.Player;

public sealed class MemoryServerTests
{
    private const string Options = """
        OPTIONS sip:bob@example.test SIP/2.0
        Via: SIP/2.0/UDP 127.0.0.2:5062;branch=z9hG4bK-1
        From: <sip:alice@example.test>;tag=f1
        To: <sip:bob@example.test>
        Call-ID: call-1
        CSeq: 1 OPTIONS
        """;

    private static string Config(string route) =>
        $"loadmodule \"sl\"\nloadmodule \"player_probe\"\nrequest_route {{ {route} }}";

    [Fact]
    public void Two_servers_make_the_same_random_choices()
    {
        static string Answer()
        {
            using var server = MemoryServer.Start(Config("sl_send_reply(200, 'OK');"), ProbeModule.Catalog, workers: 3);
            server.Send("127.0.0.2:5062", Options);
            return Assert.Single(server.TakeSent()).Text;
        }

        Assert.Equal(Answer(), Answer());
    }

    [Fact]
    public void A_second_config_replaces_the_first_unless_it_is_refused()
    {
        using var server = MemoryServer.Start(Config("sl_send_reply(200, 'OK');"), ProbeModule.Catalog);

        server.Load(Config("sl_send_reply(404, 'New');"));
        Assert.Throws<ConfigRefusedException>(() => server.Load(Config("nonsense();")));
        server.Send("127.0.0.2:5062", Options);

        Assert.Equal("SIP/2.0 404 New", Assert.Single(server.TakeSent()).FirstLine);
    }
}
