using System.Collections.Concurrent;
using System.Net.Sockets;
using System.Runtime.Versioning;

namespace Tandem.Net.Tests;

public sealed class SystemNetworkTests : IDisposable
{
    private const int PatienceMs = 30_000;

    private readonly SystemNetwork _network = new();
    private readonly ConcurrentQueue<string> _errors = new();
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory();

    public SystemNetworkTests() => _network.OnError = error => _errors.Enqueue(error.Message);

    public static bool IsUnix => !OperatingSystem.IsWindows();

    private string SocketPath => Path.Combine(_folder.FullName, "rpc");

    public void Dispose()
    {
        _network.Stop();
        _folder.Delete(recursive: true);
    }

    [Fact]
    public void Binding_another_hosts_address_says_so()
    {
        var error = Assert.Throws<NetworkException>(() => _network.BindUdp(Endpoint.Parse("203.0.113.77:5060")));
        Assert.Contains("203.0.113.77 is not an address of this host", error.Message);
    }

    [Theory]
    [InlineData(null, "needs an interface")]
    [InlineData("absent0", "no interface named 'absent0'")]
    public void A_link_local_group_needs_an_interface_that_exists(string? name, string reason)
    {
        Assert.SkipUnless(Socket.OSSupportsIPv6, "no IPv6");
        var options = new UdpOptions { MulticastInterface = name };
        var error = Assert.Throws<NetworkException>(() => _network.BindUdp(Endpoint.Parse("[ff02::5]:0"), options));
        Assert.Contains(reason, error.Message);
    }

    [Fact]
    public void Loopback_is_a_local_address_and_its_own_source()
    {
        Assert.Contains(_network.LocalAddresses, local => local.Address == IpAddress.Loopback);
        Assert.Equal(IpAddress.Loopback, _network.SourceFor(IpAddress.Loopback));
    }

    [Fact]
    public void Management_over_UDP_goes_on_after_an_answer_that_is_too_long()
    {
        DatagramServer server = _network.ServeDatagrams(
            new Endpoint(IpAddress.Loopback, 0),
            request => ValueTask.FromResult(request[0] == 0 ? new byte[70_000] : request));
        using var client = new Socket(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp);
        client.Connect(server.Local.Value.ToIPEndPoint());
        client.Send([0]);
        Assert.Equal([1], Ask(client, [1]));
        Assert.StartsWith("cannot send an answer of 70000 bytes", Assert.Single(_errors));
    }

    [Fact(Skip = "Unix only", SkipUnless = nameof(IsUnix))]
    [UnsupportedOSPlatform("windows")]
    public void A_Unix_socket_is_its_owners_alone_and_is_removed_on_closing()
    {
        DatagramServer server = _network.ServeDatagrams(SocketPath, Echo);
        Assert.Equal(Network.OwnerOnly, File.GetUnixFileMode(SocketPath));
        Assert.Equal([1], AskUnix([1]));
        server.Dispose();
        Assert.False(File.Exists(SocketPath));
    }

    [Fact(Skip = "Unix only", SkipUnless = nameof(IsUnix))]
    public void A_Unix_client_without_a_name_does_not_harm_the_next()
    {
        _network.ServeDatagrams(SocketPath, Echo);
        using Socket nameless = NewUnixSocket();
        nameless.SendTo([0], new UnixDomainSocketEndPoint(SocketPath));
        Assert.Equal([1], AskUnix([1]));
    }

    [Fact(Skip = "Unix only", SkipUnless = nameof(IsUnix))]
    public void A_socket_left_by_a_dead_server_is_replaced()
    {
        using (Socket dead = NewUnixSocket())
        {
            dead.Bind(new UnixDomainSocketEndPoint(SocketPath + ".old"));
            File.Move(SocketPath + ".old", SocketPath);
        }

        _network.ServeDatagrams(SocketPath, Echo);
        Assert.Equal([1], AskUnix([1]));
    }

    [Fact(Skip = "Unix only", SkipUnless = nameof(IsUnix))]
    public void A_live_socket_is_not_replaced()
    {
        _network.ServeDatagrams(SocketPath, Echo);
        Assert.Contains("in use", RefusalOf(SocketPath));
        Assert.Equal([1], AskUnix([1]));
    }

    [Fact(Skip = "Unix only", SkipUnless = nameof(IsUnix))]
    public void An_ordinary_file_is_not_replaced_even_if_empty()
    {
        File.WriteAllText(SocketPath, "");
        Assert.Contains("not a socket", RefusalOf(SocketPath));
        Assert.Equal("", File.ReadAllText(SocketPath));
    }

    [Fact(Skip = "Unix only", SkipUnless = nameof(IsUnix))]
    public void A_path_that_cannot_be_a_socket_says_why()
    {
        Assert.Contains("directory does not exist", RefusalOf(Path.Combine(SocketPath, "rpc")));
        Assert.Contains("100 bytes", RefusalOf(SocketPath + new string('x', 200)));
    }

    private static ValueTask<byte[]> Echo(byte[] request) => ValueTask.FromResult(request);

    private static Socket NewUnixSocket() => new(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified);

    private static byte[] Ask(Socket client, byte[] request)
    {
        byte[] buffer = new byte[100];
        client.ReceiveTimeout = PatienceMs;
        client.Send(request);
        return buffer[..client.Receive(buffer)];
    }

    private string RefusalOf(string path) =>
        Assert.Throws<NetworkException>(() => _network.ServeDatagrams(path, Echo)).Message;

    private byte[] AskUnix(byte[] request)
    {
        using Socket client = NewUnixSocket();
        client.Bind(new UnixDomainSocketEndPoint(Path.Combine(_folder.FullName, "client")));
        client.Connect(new UnixDomainSocketEndPoint(SocketPath));
        return Ask(client, request);
    }
}
