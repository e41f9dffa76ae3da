using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;

namespace Tandem.Data.Redis;

/// <summary>Finds a real server, connects and logs in.</summary>
internal static class RedisDialer
{
    /// <exception cref="RedisException">That failed.</exception>
    public static async Task<RedisLink> ConnectAsync(Network network, RedisAddress address)
    {
        if (address is { UnixSocket: null, Sentinels.Count: > 0 })
        {
            (string host, int port) = await AskSentinelsAsync(network, address);
            address = address with { Host = host, Port = port, Sentinels = [] };
        }

        RedisCommand[] login = address.Password is { } password ? [new("AUTH", password)] : [];
        RedisCommand choice = address.Database == 0 ? new("PING") : new("SELECT", $"{address.Database}");
        (RedisLink link, RedisReply[] replies) = await OpenAsync(network, address, [.. login, choice]);

        // A server that needs no password objects to one, and serves all the same.
        if (replies[^1].IsError)
        {
            link.Dispose();
            throw new RedisException($"{address} refuses the connection: {replies.First(reply => reply.IsError)}");
        }

        link.Database = address.Database;
        return link;
    }

    private static async Task<(string Host, int Port)> AskSentinelsAsync(Network network, RedisAddress address)
    {
        var question = new RedisCommand(
            "SENTINEL", address.WantsReplica ? "slaves" : "get-master-addr-by-name", address.SentinelGroup);
        string fault = "none knows such a server";
        foreach ((string host, int port) in address.Sentinels)
        {
            try
            {
                RedisAddress sentinel = address with { Host = host, Port = port, Sentinels = [] };
                (RedisLink link, RedisReply[] replies) = await OpenAsync(network, sentinel, [question]);
                link.Dispose();
                if ((address.WantsReplica ? ReplicaIn(replies[0]) : MasterIn(replies[0])) is { } found)
                {
                    return found;
                }
            }
            catch (RedisException error)
            {
                fault = error.Message;
            }
        }

        throw new RedisException($"the sentinels name no server of {address}: {fault}");
    }

    private static (string, int)? MasterIn(RedisReply reply) =>
        reply.Items is [var host, var port] ? RedisAddress.ParseNode($"{host.Text}:{port.Text}") : null;

    private static (string, int)? ReplicaIn(RedisReply reply)
    {
        static string Field(RedisReply replica, string name) =>
            $"{replica.Items.Chunk(2).FirstOrDefault(pair => $"{pair[0].Text}" == name)?[^1].Text}";

        string[] unfit = ["s_down", "o_down", "disconnected"];
        return reply.Items
            .Where(replica => !Field(replica, "flags").Split(',').Intersect(unfit).Any())
            .Select(replica => RedisAddress.ParseNode($"{Field(replica, "ip")}:{Field(replica, "port")}"))
            .FirstOrDefault(node => node is not null);
    }

    private static async Task<(RedisLink, RedisReply[])> OpenAsync(
        Network network, RedisAddress address, RedisCommand[] first)
    {
        using var limit = new CancellationTokenSource(address.ConnectLimit);
        Socket? socket = null;
        try
        {
            socket = address.UnixSocket is null
                ? new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true }
                : new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
            await socket.ConnectAsync(EndPointOf(address), limit.Token).AsTask().WaitAsync(limit.Token);
            Stream stream = new NetworkStream(socket);
            stream = address.Tls is null ? stream : await SecureAsync(stream, address, limit.Token);
            var link = new SocketRedisLink(network, socket, stream);
            return (link, await link.ExchangeAsync(first, limit.Token));
        }
        catch (Exception error) when (error is SocketException or IOException or OperationCanceledException
            or AuthenticationException or NetworkException or RedisException or ArgumentException)
        {
            socket?.Dispose();
            string reason = error is OperationCanceledException
                ? $"no answer within {address.ConnectLimit.TotalMilliseconds} ms"
                : error.Message;
            throw new RedisException($"cannot connect to {address}: {reason}");
        }
    }

    private static EndPoint EndPointOf(RedisAddress address) => address switch
    {
        { UnixSocket: { } path } => new UnixDomainSocketEndPoint(path),
        _ when IPAddress.TryParse(address.Host, out IPAddress? known) => new IPEndPoint(known, address.Port),
        _ => new DnsEndPoint(address.Host, address.Port),
    };

    private static async Task<Stream> SecureAsync(Stream stream, RedisAddress address, CancellationToken cancel)
    {
        TlsSettings settings = TlsSettings.Load(address.Tls!);
        SslClientAuthenticationOptions options = settings.ForClient(address.Host, (_, certificate, chain, errors) =>
            settings.Check(address.Host, certificate, chain, errors, out PeerTrust _) is { } fault
                ? throw new AuthenticationException(fault)
                : true);
        var secure = new SslStream(stream);
        await secure.AuthenticateAsClientAsync(options, cancel);
        return secure;
    }
}
