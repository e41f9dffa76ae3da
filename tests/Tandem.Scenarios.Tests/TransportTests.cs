using Tandem.Net;
using Tandem.Scenarios.Statistics;
using static Tandem.Scenarios.Tests.Sample;

namespace Tandem.Scenarios.Tests;

public sealed class TransportTests : IDisposable
{
    private readonly Stage _stage = new();

    public void Dispose() => _stage.Dispose();

    [Theory]
    [InlineData("uac", "uas", "-t u1")]
    [InlineData("uac", "uas", "-t un")]
    [InlineData("uac", "uas", "-t t1")]
    [InlineData("uac", "uas", "-t tn -max_socket 3")]
    [InlineData("uac", "uas", "-t l1")]
    [InlineData("uac", "uas", "-t ln -tls_ca cacert.pem -max_socket 2")]
    [InlineData("regexp", "uas", "")]
    [InlineData("branchc", "branchs", "")]
    public void The_built_in_scenarios_call_each_other(string caller, string callee, string flags)
    {
        _stage.WriteCertificate();
        Instance uas = _stage.Start($"-sn {callee} {Server} -m 30 --workers 2 {flags}");
        Instance uac = _stage.Start($"-sn {caller} {Client} -m 30 -d 500 --workers 3 {flags}");

        Assert.Equal((ExitCode.Success, ExitCode.Success), (_stage.WaitForExit(uac), _stage.WaitForExit(uas)));
        Assert.Equal((30, 30), (uac.Count(Counter.SuccessfulCall), uas.Count(Counter.SuccessfulCall)));
    }

    [Fact]
    public void Retransmission_makes_up_for_lost_messages()
    {
        Instance uas = _stage.Start($"-sn uas {Server} -lost 2");
        Instance uac = _stage.Start($"-sn uac {Client} -m 300 -r 100 -d 2000 -lost 2");

        Assert.Equal(ExitCode.Success, _stage.WaitForExit(uac, patience: 60));
        Assert.Equal(0, uas.Count(Counter.FailedCall));
        Assert.InRange(uac.Count(Counter.Retransmissions), 20, 150);
    }

    [Fact]
    public void The_four_built_in_parties_of_3pcc_make_calls()
    {
        Instance[] parties =
        [
            _stage.Start("-sn 3pcc-A -p 5071 -m 3"),
            _stage.Start("-sn 3pcc-B -p 5072 -m 3"),
            _stage.Start("-sn 3pcc-C-B 127.0.0.1:5072 -3pcc 127.0.0.1:9000"),
            _stage.Start("-sn 3pcc-C-A 127.0.0.1:5071 -3pcc 127.0.0.1:9000 -m 3"),
        ];

        Assert.All(parties, party => Assert.Equal(ExitCode.Success, _stage.WaitForExit(party)));
        Assert.All(parties, party => Assert.Equal(3, party.Count(Counter.SuccessfulCall)));
    }

    [Fact]
    public void A_master_and_its_slaves_pass_commands_by_name()
    {
        static string Tell(string from, string to) =>
            $"<sendCmd dest=\"{to}\"><![CDATA[\nCall-ID: [call_id]\nFrom: {from}\n]]></sendCmd>";
        _stage.Write("twins.cfg", "\uFEFFm;127.0.0.1:9000\r\n\r\ns1 ; 127.0.0.1:9001\r\ns2;127.0.0.1:9002;\r\n");

        Instance[] twins =
        [
            _stage.Start("<recvCmd src=\"m\"/>" + Tell("s1", "s2"), "-slave s1 -slave_cfg twins.cfg", "s1.xml"),
            _stage.Start("<recvCmd src=\"s1\"/>" + Tell("s2", "m"), "-slave s2 -slave_cfg twins.cfg", "s2.xml"),
            _stage.Start(Tell("m", "s1") + "<recvCmd src=\"s2\"/>", "-master m -slave_cfg twins.cfg -m 2", "m.xml"),
        ];

        Assert.All(twins, twin => Assert.Equal(ExitCode.Success, _stage.WaitForExit(twin)));
        Assert.All(twins, twin => Assert.Equal(2, twin.Count(Counter.SuccessfulCall)));
    }

    [Theory]
    [InlineData("un", 3)]
    [InlineData("tn", 3)]
    [InlineData("t1", 1)]
    public void Calls_share_sockets_beyond_the_most(string mode, int sockets)
    {
        Peer peer = _stage.Listen(mode[0] == 't' ? "tcp:127.0.0.1:5070" : "127.0.0.1:5070");
        _stage.Start(Asks, $"{Client} -t {mode} -max_socket 3 -m 9");

        _stage.Wait(2);

        Assert.Equal(
            Enumerable.Repeat(9 / sockets, sockets),
            peer.Inbox.CountBy(message => message.Source).Select(each => each.Value));
    }

    [Theory]
    [InlineData("", 255, 1)]
    [InlineData("-max_reconnect 1", 1, 1)]
    [InlineData("-max_reconnect 1 -reconnect_close false", 0, 0)]
    public void A_lost_connection_is_made_again_only_if_that_is_allowed(string flags, int exit, int failed)
    {
        Peer peer = _stage.Listen("tcp:127.0.0.1:5070");
        Instance instance = _stage.Start(
            $"{SendOptions}<pause/>{SendOptions}", $"{Client} -t t1 -d 500 -m 2 -l 1 {flags}");
        _stage.WaitUntil(() => peer.Inbox.Count == 1, "the first message");

        peer.Disconnect();

        Assert.Equal(exit, (int)_stage.WaitForExit(instance));
        Assert.Equal(failed, instance.Count(Counter.FailedTcpClosed));
        Assert.Equal(exit == 255 ? 1 : 4 - failed, peer.Inbox.Count);
    }

    [Fact]
    public void A_peer_that_another_authority_signed_is_refused()
    {
        _stage.WriteCertificate();
        File.Move(_stage.PathOf("cacert.pem"), _stage.PathOf("other.pem"));
        _stage.WriteCertificate();
        _stage.Start(Answers, $"{Server} -t l1", "server.xml");

        Assert.Equal(ExitCode.Fatal, _stage.WaitForExit(_stage.Start(Asks, $"{Client} -t l1 -tls_ca other.pem -m 1")));
        Assert.Contains("the connection with 127.0.0.1:5070 cannot be made", _stage.Screen);
    }

    [Theory]
    [InlineData("1.2", 0)]
    [InlineData("1.3", 255)]
    public void Flags_name_the_certificate_and_the_version_of_TLS(string callerVersion, int exit)
    {
        _stage.WriteCertificate();
        File.Move(_stage.PathOf("cacert.pem"), _stage.PathOf("own.crt"));
        File.Move(_stage.PathOf("cakey.pem"), _stage.PathOf("own.key"));
        const string Tls = "-t l1 -tls_cert own.crt -tls_key own.key -tls_version";
        _stage.Start(Answers, $"{Server} {Tls} 1.2", "server.xml");

        Assert.Equal(exit, (int)_stage.WaitForExit(_stage.Start(Asks, $"{Client} {Tls} {callerVersion} -m 1")));
    }

    [Fact]
    public void A_look_up_for_setdest_stalls_no_other_call()
    {
        _stage.Network.Resolver.Add("slow.test", IpAddress.Loopback);
        _stage.Network.Resolver.Delay = TimeSpan.FromSeconds(2);
        _stage.Write("hosts.csv", "SEQUENTIAL\nslow.test\n127.0.0.1\n");
        Peer peer = _stage.Listen("127.0.0.1:5072");
        string redirect = Nop("<setdest host=\"[field0]\" port=\"5072\" protocol=\"udp\"/>");

        _stage.WaitForExit(_stage.Start(redirect + SendOptions, $"{Client} -m 2 -inf hosts.csv"));

        Assert.Equal(
            [(200, true), (2100, false)],
            peer.Inbox.Select(message => (message.At, message.Text.Contains("Call-ID: 2-"))));
    }

    [Fact]
    public void Closecon_puts_the_next_message_on_a_new_connection()
    {
        Peer peer = _stage.Listen("tcp:127.0.0.1:5070");

        _stage.WaitForExit(
            _stage.Start(SendOptions + Nop("<closecon/>") + "<pause/>" + SendOptions, $"{Client} -t tn -m 1 -d 10"));

        Assert.Equal(2, peer.Inbox.DistinctBy(message => message.Source).Count());
    }
}
