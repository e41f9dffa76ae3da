using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using static Tandem.Net.Tests.Party;

namespace Tandem.Net.Tests;

public sealed class NativeSocketPeerTests() : SystemConnectionTests(NetworkKind.Native);

public sealed class PortableSocketPeerTests() : SystemConnectionTests(NetworkKind.Portable);

/// <summary>Against the base library's sockets. They run alone, since one lowers a limit of the process.</summary>
[CollectionDefinition(nameof(SystemConnectionTests), DisableParallelization = true)]
[Collection(nameof(SystemConnectionTests))]
public abstract class SystemConnectionTests(NetworkKind kind) : IDisposable
{
    private const int OpenFilesLimit = 7;

    private readonly Rig _rig = new(kind);
    private readonly Socket _peer = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp)
    {
        ReceiveTimeout = 30_000,
    };

    public void Dispose()
    {
        _peer.Dispose();
        _rig.Dispose();
        GC.SuppressFinalize(this);
    }

    [Fact]
    public void A_peer_that_has_ended_its_side_still_gets_its_reply()
    {
        _peer.Connect(_rig.Listen(Echo()).Local.ToIPEndPoint());
        _peer.Send(Bytes(SipText("one")));
        _peer.Shutdown(SocketShutdown.Send);
        Assert.Equal(Bytes(SipText("one")), ReadToEnd());
    }

    [Fact]
    public void Stopping_sends_the_last_words_of_another_loop_and_no_reset_though_input_is_unread()
    {
        Party server = Deaf();
        _peer.Connect(_rig.Listen(server).Local.ToIPEndPoint());
        _peer.Send(new byte[10_000]);
        _rig.Until(() => !server.Opened.IsEmpty);
        _rig.Loops[2].Post(() => server.Opened.Single().Send(new byte[30_000]));
        _rig.Network.Stop();
        Assert.Equal(30_000, ReadToEnd().Length);
        Assert.Empty(server.Closed);
    }

    [Fact]
    public void A_connection_works_over_IPv6()
    {
        Assert.SkipUnless(Socket.OSSupportsIPv6, "This host has no IPv6.");
        var any = new Endpoint(IpAddress.LoopbackV6, 0);
        EventLoop loop = _rig.Loops[0];
        var client = new Party();
        _rig.On(loop, () => loop.Connect(any, loop.Listen(any, new(), Echo()).Local, new(), client).Send("A\n\n"u8));
        _rig.Until(() => !client.Messages.IsEmpty);
        Assert.Equal(["A\n\n"], client.Messages);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Echoing_allocates_nothing_once_warm(bool isSecure)
    {
        using var files = new PemFolder();
        var own = new Authority("sip.test");
        var echo = new CountingEcho();
        TlsSettings tls = isSecure ? TlsSettings.Load(files.Showing(own)) : null;
        _peer.Connect(_rig.Listen(echo, new() { Tls = tls }).Local.ToIPEndPoint());
        using Stream stream = isSecure ? Secure(new NetworkStream(_peer), own) : new NetworkStream(_peer);
        byte[] message = Bytes(SipText("hello"));
        for (int round = 0; round < 200; round++)
        {
            stream.Write(message);
            stream.ReadExactly(message);
        }

        // The runtime itself allocates now and then, as it compiles.
        Assert.InRange(echo.Allocated.Distinct().Count(), 1, 20);
    }

    [Fact]
    public void Queueing_on_hundreds_of_connections_in_one_turn_allocates_nothing_once_warm()
    {
        var server = new Party();
        Endpoint address = _rig.Listen(server).Local;
        Connection[] clients = [.. Enumerable.Range(0, 200).Select(_ => _rig.Connect(address, new Party()))];
        long SendOnAll()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            Array.ForEach(clients, client => client.Send("A\n\n"u8));
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        List<long> allocated = [];
        while (allocated.Count < 5)
        {
            allocated.Add(_rig.On(clients[0].Loop, SendOnAll));
            _rig.Until(() => server.Messages.Count == allocated.Count * clients.Length);
        }

        Assert.Contains(0, allocated);
    }

    [Fact]
    public void Out_of_descriptors_a_listener_rests_and_then_accepts()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "The limit is set in Linux's way.");
        var server = new Party();
        ConnectionListener listener = _rig.Listen(server);
        IPEndPoint address = listener.Local.ToIPEndPoint();

        // Nothing can be loaded without a descriptor, so this is all used once before.
        using var other = new TcpClient(AddressFamily.InterNetwork);
        other.Connect(address);
        _rig.Until(() => server.Opened.Count == 1);
        Assert.Throws<NetworkException>(
            () => _rig.On(listener.Loop, () => listener.Loop.Listen(listener.Local, new(), server)));

        long[] limit = new long[2];
        Assert.Equal(0, GetLimit(OpenFilesLimit, limit));
        bool isResting;
        try
        {
            // poll refuses more sockets than the limit, and the lowest numbers are all taken.
            Assert.Equal(0, SetLimit(OpenFilesLimit, [3, limit[1]]));
            _peer.Connect(address);
            isResting = SpinWait.SpinUntil(() => !_rig.Errors.IsEmpty && listener.Loop.Timers.Count == 2, 30_000);
        }
        finally
        {
            Assert.Equal(0, SetLimit(OpenFilesLimit, limit));
        }

        Assert.True(isResting);
        _rig.Until(() => server.Opened.Count == 2);
        Assert.True(_rig.Errors.TryDequeue(out Exception error));
        Assert.Contains("ulimit -n", error.Message);
    }

    [DllImport("libc", EntryPoint = "getrlimit")]
    private static extern int GetLimit(int resource, [Out] long[] limit);

    [DllImport("libc", EntryPoint = "setrlimit")]
    private static extern int SetLimit(int resource, long[] limit);

    private static SslStream Secure(Stream inner, Authority server)
    {
        var stream = new SslStream(inner, false, (_, shown, _, _) => server.Is(shown));
        stream.AuthenticateAsClient("sip.test");
        return stream;
    }

    private byte[] ReadToEnd()
    {
        List<byte> all = [];
        byte[] buffer = new byte[4096];
        for (int count; (count = _peer.Receive(buffer)) > 0;)
        {
            all.AddRange(buffer.AsSpan(0, count));
        }

        return [.. all];
    }

    private sealed class CountingEcho : IConnectionHandler
    {
        public List<long> Allocated { get; } = new(1000);

        public void OnOpened(Connection connection) => Allocated.Clear();

        public void OnMessage(Connection connection, ReadOnlySpan<byte> message)
        {
            Allocated.Add(GC.GetAllocatedBytesForCurrentThread());
            connection.Send(message);
        }

        public void OnClosed(Connection connection, CloseCause cause, string detail) => connection.Tag = cause;
    }
}
