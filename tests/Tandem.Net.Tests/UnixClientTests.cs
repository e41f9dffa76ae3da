using System.Net.Sockets;

namespace Tandem.Net.Tests;

public sealed class UnixClientTests : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory();

    private string SocketPath => Path.Combine(_folder.FullName, "relay");

    public void Dispose() => _folder.Delete(recursive: true);

    [Fact]
    public async Task An_answer_may_come_in_pieces_and_ends_with_its_line()
    {
        CancellationToken cancel = TestContext.Current.CancellationToken;
        using Socket listener = Listen();
        Task<byte[]?> answer = UnixClient.AskAsync(SocketPath, "V\n"u8.ToArray(), Patience);
        using Socket peer = await listener.AcceptAsync(cancel);
        byte[] request = new byte[2];

        await peer.ReceiveAsync(request, cancel);
        await peer.SendAsync("2004"u8.ToArray(), cancel);
        await peer.SendAsync("0107\n"u8.ToArray(), cancel);

        Assert.Equal("V\n"u8.ToArray(), request);
        Assert.Equal("20040107\n"u8.ToArray(), await answer);
    }

    [Fact]
    public async Task A_missing_or_silent_socket_gives_no_answer()
    {
        Assert.Null(await UnixClient.AskAsync(SocketPath, [1], Patience));
        Assert.Null(await UnixClient.AskAsync(new string('x', 500), [1], Patience));

        using Socket listener = Listen();
        Assert.Null(await UnixClient.AskAsync(SocketPath, [1], TimeSpan.FromMilliseconds(1)));
    }

    private Socket Listen()
    {
        var listener = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        listener.Bind(new UnixDomainSocketEndPoint(SocketPath));
        listener.Listen();
        return listener;
    }
}
