using System.Net.Sockets;

namespace Tandem.Net;

/// <summary>Puts one question to a Unix stream socket, on a connection of its own.</summary>
internal static class UnixClient
{
    /// <summary>A longer answer is cut.</summary>
    public const int MaxAnswer = 8192;

    /// <inheritdoc cref="Network.AskAsync"/>
    public static async Task<byte[]?> AskAsync(string path, byte[] request, TimeSpan limit)
    {
        using var deadline = new CancellationTokenSource(limit);
        byte[] answer = new byte[MaxAnswer];
        int length = 0;
        try
        {
            using var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
            await socket.ConnectAsync(new UnixDomainSocketEndPoint(path), deadline.Token);
            await socket.SendAsync(request, deadline.Token);
            while (length < answer.Length
                && !answer.AsSpan(0, length).Contains((byte)'\n')
                && await socket.ReceiveAsync(answer.AsMemory(length), deadline.Token) is > 0 and var count)
            {
                length += count;
            }
        }
        catch (Exception error) when (error is SocketException or OperationCanceledException or ArgumentException)
        {
            return null;
        }

        return length == 0 ? null : answer[..length];
    }
}
