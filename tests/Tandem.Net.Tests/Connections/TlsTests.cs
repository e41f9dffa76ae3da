using System.Net;
using System.Net.Sockets;
using System.Security.Authentication;
using static Tandem.Net.Tests.Party;

namespace Tandem.Net.Tests;

public sealed class MemoryTlsTests() : TlsTests(NetworkKind.Memory);

public sealed class NativeTlsTests() : TlsTests(NetworkKind.Native);

public sealed class PortableTlsTests() : TlsTests(NetworkKind.Portable);

public abstract class TlsTests(NetworkKind kind) : IDisposable
{
    private static readonly Authority Root = new("root", isRsa: true);
    private static readonly Authority Middle = new("middle", Root);
    private static readonly Authority Server = new("sip.test", Middle);
    private static readonly Authority RsaServer = new("sip.test", Middle, isRsa: true);
    private static readonly Authority Phone = new("phone.test", Middle);
    private static readonly Authority Stranger = new("stranger");

    private readonly Rig _rig = new(kind);
    private readonly PemFolder _files = new();
    private readonly Party _client = new();
    private readonly Party _server = Echo();

    public void Dispose()
    {
        _rig.Dispose();
        _files.Dispose();
        GC.SuppressFinalize(this);
    }

    [Theory]
    [InlineData(SslProtocols.Tls12, true)]
    [InlineData(SslProtocols.Tls12, false)]
    [InlineData(SslProtocols.Tls13, true)]
    [InlineData(SslProtocols.Tls13, false)]
    public void Messages_cross_whole_and_a_close_is_in_good_order(SslProtocols version, bool isRsa)
    {
        TlsFiles client = _files.Trusting(Root) with { ChecksHostName = true, Versions = version };
        Connection connection = Connect(_files.Showing(isRsa ? RsaServer : Server, Middle), client);
        string[] messages = [.. Enumerable.Range(0, 40).Select(size => SipText(new string('x', size * 1500)))];
        Assert.All(messages, message => Assert.True(connection.Send(Bytes(message))));
        _rig.Until(() => _client.Messages.Count == messages.Length + 1);
        Assert.Equal(messages, _client.Messages.Skip(1));

        connection.Send(Bytes(SipText("last")));
        connection.Close();
        _server.AwaitClosed(_rig, CloseCause.PeerClosed);
        Assert.Equal(SipText("last"), _server.Messages.Last());
        _rig.UntilReleased();
    }

    [Fact]
    public void A_close_before_the_handshake_still_sends_the_queue()
    {
        Connect(_files.Showing(Server), new()).Close();
        _server.AwaitClosed(_rig, CloseCause.PeerClosed);
        Assert.Equal([SipText("first")], _server.Messages);
    }

    [Fact]
    public void A_certificate_from_another_authority_is_refused() =>
        AssertClientRefuses(_files.Showing(Server, Middle), _files.Trusting(Stranger), "CN=sip.test is not trusted");

    [Fact]
    public void An_expired_certificate_is_refused() =>
        AssertClientRefuses(_files.Showing(new("sip.test", Root, hasExpired: true)), _files.Trusting(Root), "expired");

    [Fact]
    public void A_certificate_for_another_name_is_refused() => AssertClientRefuses(
        _files.Showing(Phone, Middle), _files.Trusting(Root) with { ChecksHostName = true }, "is not for sip.test");

    [Fact]
    public void A_name_is_not_checked_unless_asked() =>
        AssertOpens(_files.Showing(Phone, Middle), _files.Trusting(Root));

    [Fact]
    public void A_revoked_certificate_is_refused() => AssertClientRefuses(
        _files.Showing(Server, Middle), WithList(Middle.Revoke([Phone, Server])), "CN=sip.test is revoked");

    [Fact]
    public void A_revoked_intermediate_is_refused() => AssertClientRefuses(
        _files.Showing(Server, Middle), WithList(Middle.Revoke([]) + Root.Revoke([Middle])), "CN=middle is revoked");

    [Fact]
    public void A_certificate_that_is_not_on_the_list_is_accepted() =>
        AssertOpens(_files.Showing(Server, Middle), WithList(Middle.Revoke([Phone])));

    [Fact]
    public void A_list_that_the_issuer_did_not_sign_vouches_for_nobody() => AssertClientRefuses(
        _files.Showing(Server, Middle), WithList(new Authority("middle").Revoke([])), "no revocation list is signed");

    [Fact]
    public void A_stale_list_vouches_for_nobody() => AssertClientRefuses(
        _files.Showing(Server, Middle), WithList(Middle.Revoke([], isStale: true)), "out of date");

    [Fact]
    public void A_missing_intermediate_is_not_fetched()
    {
        using var web = new TcpListener(IPAddress.Loopback, 0);
        web.Start();
        var server = new Authority("sip.test", new Authority("absent", Root), uri: $"http://{web.LocalEndpoint}/");
        AssertClientRefuses(_files.Showing(server), _files.Trusting(Root), "is not trusted");
        Assert.False(web.Pending());
    }

    [Fact]
    public void A_server_that_verifies_accepts_a_client_with_a_whole_chain() =>
        AssertOpens(VerifyingServer(), _files.Showing(Phone, Middle));

    [Theory]
    [InlineData(false, "no certificate")]
    [InlineData(true, "CN=stranger is not trusted")]
    public void A_server_that_verifies_reads_nothing_from_any_other_client(bool showsOne, string detail)
    {
        Connect(VerifyingServer(), showsOne ? _files.Showing(Stranger) : new());
        Assert.Contains(detail, _server.AwaitClosed(_rig, CloseCause.HandshakeFailed));
        _rig.Until(() => !_client.Closed.IsEmpty);
        Assert.Empty(_server.Opened);
        Assert.Empty(_server.Messages);
    }

    [Fact]
    public void Versions_that_do_not_meet_fail_at_both_ends()
    {
        Connect(_files.Showing(Server) with { Versions = SslProtocols.Tls13 }, new() { Versions = SslProtocols.Tls12 });
        _server.AwaitClosed(_rig, CloseCause.HandshakeFailed);
        _client.AwaitClosed(_rig, CloseCause.HandshakeFailed);
    }

    [Theory]
    [InlineData("OPTIONS sip:a SIP/2.0\r\n\r\n")]
    [InlineData("\u0016\u0003\u0001\0\u0004junk")]
    [InlineData("\u0016\u0003")]
    [InlineData("")]
    public void A_client_that_speaks_no_TLS_fails_the_handshake(string sent)
    {
        var limit = TimeSpan.FromMilliseconds(50);
        ConnectionOptions options = Secure(_files.Showing(Server)) with { ConnectTimeout = limit };
        _rig.Connect(_rig.Listen(_server, options).Local, _client).Send(Bytes(sent));
        _server.AwaitClosed(_rig, CloseCause.HandshakeFailed);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Records_may_come_a_byte_at_a_time_but_not_damaged(bool isDamaged)
    {
        var raw = new ConnectionOptions { Framing = Framing.None, MaxMessage = 1 };
        Endpoint server = _rig.Listen(_server, Secure(_files.Showing(Server)) with { ReceiveBuffer = 1 }).Local;
        Connection front = null;
        Connection back = _rig.Connect(server, new Party { WhenMessage = (_, data) => front.Send(Bytes(data)) }, raw);
        var relay = new Party
        {
            WhenOpened = opened => front = opened,
            WhenMessage = (_, data) => back.Send(Bytes(data)),
        };
        Connection client = _rig.Connect(_rig.Listen(relay, raw).Local, _client, Secure(new()));
        client.Send(Bytes(SipText("first")));
        _rig.Until(() => !_client.Messages.IsEmpty);

        if (isDamaged)
        {
            back.Send([23, 3, 3, 0, 32, .. new byte[32]]);
        }
        else
        {
            // Only the bytes are passed on, so it is by close_notify that the server learns of this.
            client.Close();
        }

        _server.AwaitClosed(_rig, isDamaged ? CloseCause.TlsFailed : CloseCause.PeerClosed);
    }

    private static ConnectionOptions Secure(TlsFiles files) =>
        new() { Tls = TlsSettings.Load(files), ServerName = "sip.test" };

    private TlsFiles WithList(string list) => _files.Trusting(Root) with { RevocationList = _files.Write(list) };

    private TlsFiles VerifyingServer() =>
        _files.Showing(Server) with { Authorities = _files.Write(Root.Certificate), VerifiesPeer = true };

    private Connection Connect(TlsFiles server, TlsFiles client)
    {
        Connection connection = _rig.Connect(_rig.Listen(_server, Secure(server)).Local, _client, Secure(client));
        connection.Send(Bytes(SipText("first")));
        return connection;
    }

    private void AssertOpens(TlsFiles server, TlsFiles client)
    {
        Connect(server, client);
        _rig.Until(() => !_client.Messages.IsEmpty || !_client.Closed.IsEmpty);
        Assert.Empty(_server.Closed.Concat(_client.Closed));
        Assert.Equal([SipText("first")], _client.Messages);
    }

    private void AssertClientRefuses(TlsFiles server, TlsFiles client, string detail)
    {
        Connect(server, client);
        Assert.Contains(detail, _client.AwaitClosed(_rig, CloseCause.HandshakeFailed));
        _rig.Until(() => !_server.Closed.IsEmpty);
        Assert.Empty(_client.Opened);
        Assert.Empty(_server.Messages);
    }
}
