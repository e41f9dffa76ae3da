using System.Buffers;
using System.Net;
using System.Net.Sockets;
using System.Text.Json;
using Tandem.Net;

namespace Tandem.Cli.Control;

/// <summary>A Unix, UDP or TCP socket. On a stream, an answer ends where its JSON does.</summary>
internal sealed class SocketLink(Socket socket, string address) : ControlLink
{
    // Also more than any datagram.
    private const int Block = 512 * 1024;

    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(10);

    /// <summary>To a stream socket, or else to a datagram socket such as that of <c>jsonrpcs</c>.</summary>
    /// <exception cref="CommandException">Nothing listens there, or not for this user.</exception>
    public static SocketLink ToPath(string path)
    {
        if (!File.Exists(path))
        {
            throw new CommandException(
                $"there is no socket {path}", Directory.Exists(path) ? "a run directory is named with -Y" : null);
        }

        try
        {
            var endpoint = new UnixDomainSocketEndPoint(path);
            try
            {
                return Open(new Socket(AddressFamily.Unix, SocketType.Stream, 0), endpoint, path);
            }
            catch (SocketException error) when (error.SocketErrorCode == SocketError.ProtocolType)
            {
                // The server may be another user's. Once connected, the socket hears nobody else.
                string own = Path.Combine(Path.GetTempPath(), $"tandem-rpc-{Guid.NewGuid():N}");
                return Open(UnixSocketFile.Bind(own, Network.OwnerOnly | UnixFileMode.OtherWrite), endpoint, path);
            }
        }
        catch (SocketException error)
        {
            throw Explain(path, error);
        }
        catch (ArgumentException)
        {
            throw new CommandException($"{path} is too long for a socket", "give it relative to its directory");
        }
    }

    /// <exception cref="CommandException">It is not <c>host:port</c>, or nothing listens there.</exception>
    public static SocketLink ToHost(string address, string place, SocketType type)
    {
        int colon = place.LastIndexOf(':');
        if (colon < 1 || !ushort.TryParse(place[(colon + 1)..], out ushort port) || port == 0)
        {
            throw new CommandException($"`{address}` needs a host and a port", "it looks like udp:127.0.0.1:8090");
        }

        try
        {
            IPAddress host = Dns.GetHostAddresses(place[..colon].Trim('[', ']')).MinBy(each => each.AddressFamily)
                ?? throw new SocketException((int)SocketError.HostNotFound);
            return Open(new Socket(host.AddressFamily, type, 0), new IPEndPoint(host, port), address);
        }
        catch (SocketException error)
        {
            throw Explain(address, error);
        }
        catch (ArgumentException)
        {
            throw new CommandException($"`{place[..colon]}` is not the address of one host");
        }
    }

    public override async Task<ReadOnlyMemory<byte>> AskAsync(byte[] request, CancellationToken limit)
    {
        var answer = new ArrayBufferWriter<byte>();
        JsonReaderState state = default;
        int scanned = 0;
        try
        {
            await socket.SendAsync(request, limit);
            do
            {
                int count = await socket.ReceiveAsync(answer.GetMemory(Block), limit);
                answer.Advance(count > 0 ? count : throw new ServerGoneException($"{address} closed the connection"));
                if (answer.WrittenCount > MaxAnswer - Block)
                {
                    throw new CommandException($"the answer from {address} is longer than {MaxAnswer >> 20} MiB");
                }
            }
            while (socket.SocketType == SocketType.Stream && !IsWhole(answer.WrittenSpan, ref scanned, ref state));
        }
        catch (SocketException error)
        {
            throw Explain(address, error);
        }

        return answer.WrittenMemory;
    }

    public override void Dispose() => socket.Dispose();

    private static bool IsWhole(ReadOnlySpan<byte> bytes, ref int scanned, ref JsonReaderState state)
    {
        var reader = new Utf8JsonReader(bytes[scanned..], isFinalBlock: false, state);
        while (reader.Read())
        {
            if (reader.CurrentDepth == 0 && reader.TokenType != JsonTokenType.StartObject)
            {
                return true;
            }
        }

        scanned += (int)reader.BytesConsumed;
        state = reader.CurrentState;
        return false;
    }

    private static SocketLink Open(Socket socket, EndPoint endpoint, string address)
    {
        try
        {
            // Linux applies it to connecting too.
            socket.SendTimeout = (int)ConnectTimeout.TotalMilliseconds;
            socket.Connect(endpoint);
            return new SocketLink(socket, address) { ProcessId = PeerOf(socket) };
        }
        catch (SocketException)
        {
            socket.Dispose();
            throw;
        }
    }

    private static int? PeerOf(Socket socket)
    {
        const int SocketLevel = 1;
        const int PeerCredentials = 17;
        if (!OperatingSystem.IsLinux()
            || socket is not { AddressFamily: AddressFamily.Unix, SocketType: SocketType.Stream })
        {
            return null;
        }

        // struct ucred starts with the process id, which is 0 for a process of another container.
        Span<byte> credentials = stackalloc byte[12];
        socket.GetRawSocketOption(SocketLevel, PeerCredentials, credentials);
        return BitConverter.ToInt32(credentials) is > 0 and int id ? id : null;
    }

    private static CommandException Explain(string address, SocketException error) => error.SocketErrorCode switch
    {
        SocketError.AccessDenied =>
            new CommandException($"no permission to use {address}", "run this as the server's user, or as root"),
        SocketError.ConnectionRefused => new ServerGoneException($"no server listens on {address}"),
        SocketError.ConnectionReset or SocketError.Shutdown => new ServerGoneException($"{address} closed the connection"),
        _ => new CommandException($"cannot reach {address}: {new SocketException((int)error.SocketErrorCode).Message}"),
    };
}
