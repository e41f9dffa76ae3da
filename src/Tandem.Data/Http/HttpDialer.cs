using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Text;

namespace Tandem.Data.Http;

/// <summary>Makes and keeps the connections of one <see cref="HttpTransport"/>.</summary>
internal sealed class HttpDialer : IDisposable
{
    private const int SocketLevel = 1;
    private const int BindToDevice = 25;

    private readonly HttpTransport _transport;

    /// <exception cref="CurlException">A file for TLS cannot be used.</exception>
    public HttpDialer(HttpTransport transport, bool isSecure, long stamp)
    {
        _transport = transport;
        Stamp = stamp;
        Invoker = new HttpMessageInvoker(new SocketsHttpHandler
        {
            SslOptions = isSecure ? Secure(transport.Tls) : new(),
            AllowAutoRedirect = false,
            UseCookies = false,
            ActivityHeadersPropagator = null,
            EnableMultipleHttp2Connections = true,
            MaxResponseHeadersLength = HttpAnswer.MaxHeadKilobytes,
            MaxResponseDrainSize = 0,

            // A name that moves is followed in time.
            PooledConnectionLifetime = transport.KeepsConnections ? TimeSpan.FromMinutes(5) : TimeSpan.Zero,
            RequestHeaderEncodingSelector = (_, _) => Encoding.Latin1,
            ResponseHeaderEncodingSelector = (_, _) => Encoding.Latin1,
            Proxy = transport.Proxy is null ? null : new WebProxy(transport.Proxy)
            {
                Credentials = transport.ProxyLogin is { } login
                    ? new NetworkCredential(login.User, login.Password)
                    : null,
            },
            ConnectCallback = ConnectAsync,
            PlaintextStreamFilter = (context, _) =>
            {
                Attempt.Of(context.InitialRequestMessage).NoteReady(isSecure);
                return new(new FreshStream(context.PlaintextStream));
            },
        });
    }

    public HttpMessageInvoker Invoker { get; }

    /// <summary>What <see cref="StampOf"/> gave before the files were read.</summary>
    public long Stamp { get; }

    /// <summary>Changes when one of the files does.</summary>
    public static long StampOf(TlsFiles files) =>
        new[] { files.Certificate, files.Key, files.Authorities, files.AuthorityFolder }
            .Where(path => path is not (null or "") && !path.Contains('\0'))
            .Aggregate(0L, (stamp, path) => (stamp * 31) + File.GetLastWriteTimeUtc(path!).Ticks);

    public void Dispose() => Invoker.Dispose();

    private static SslClientAuthenticationOptions Secure(TlsFiles files)
    {
        TlsSettings settings = Load(files);
        return settings.ForClient("", (sender, certificate, chain, errors) =>
            settings.Check(((SslStream)sender).TargetHostName, certificate, chain, errors, out _) is { } fault
                ? throw new CurlException(CurlCode.UntrustedServer, fault)
                : true);
    }

    private static TlsSettings Load(TlsFiles files)
    {
        files = files.VerifiesPeer ? files : files with { Authorities = null, AuthorityFolder = null };

        // Only to tell which part is at fault.
        (CurlCode Code, TlsFiles Part)[] parts =
        [
            (CurlCode.BadCiphers, new() { Ciphers = files.Ciphers }),
            (CurlCode.BadClientCertificate, new() { Certificate = files.Certificate, Key = files.Key }),
            (CurlCode.BadAuthorities, files),
        ];
        TlsSettings? settings = null;
        foreach ((CurlCode code, TlsFiles part) in parts)
        {
            try
            {
                settings = TlsSettings.Load(part);
            }
            catch (Exception error) when (error is NetworkException or UnauthorizedAccessException)
            {
                throw new CurlException(code, error.Message);
            }
        }

        return settings!;
    }

    private static void Bind(Socket socket, string name)
    {
        try
        {
            string bare = name[(name.IndexOf('!') + 1)..];
            if (IPAddress.TryParse(bare, out IPAddress? address))
            {
                socket.Bind(new IPEndPoint(address, 0));
            }
            else
            {
                socket.SetRawSocketOption(SocketLevel, BindToDevice, Encoding.UTF8.GetBytes(bare + '\0'));
            }
        }
        catch (SocketException error)
        {
            throw new CurlException(CurlCode.CannotBind, $"Failed to connect from {name}: {error.Message}");
        }
    }

    private async ValueTask<Stream> ConnectAsync(SocketsHttpConnectionContext context, CancellationToken cancel)
    {
        (string host, int port) = (context.DnsEndPoint.Host.Trim('[', ']'), context.DnsEndPoint.Port);
        var attempt = Attempt.Of(context.InitialRequestMessage);
        IPAddress[] addresses = await ResolveAsync(host, cancel);
        attempt.Times.Lookup = attempt.Elapsed;
        var failure = new CurlException(CurlCode.UnknownHost, $"Could not resolve host: {host}");
        foreach (IPAddress address in addresses)
        {
            try
            {
                Stream stream = await OpenAsync(new IPEndPoint(address, port), attempt, cancel);
                attempt.Times.Connect = attempt.Elapsed;
                return stream;
            }
            catch (Exception error) when (error is SocketException or CurlException)
            {
                failure = error as CurlException
                    ?? new CurlException(CurlCode.CannotConnect, $"Failed to connect to {host}:{port}: {error.Message}");
            }
        }

        throw failure;
    }

    private async Task<IPAddress[]> ResolveAsync(string host, CancellationToken cancel)
    {
        try
        {
            return await Dns.GetHostAddressesAsync(host, cancel);
        }
        catch (Exception error) when (error is SocketException or ArgumentException)
        {
            return _transport.Proxy is null
                ? []
                : throw new CurlException(CurlCode.UnknownProxy, $"Could not resolve proxy: {host}");
        }
    }

    private async Task<Stream> OpenAsync(IPEndPoint remote, Attempt attempt, CancellationToken cancel)
    {
        var socket = new Socket(remote.AddressFamily, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        attempt.Guard(socket);
        try
        {
            if (_transport.Interface is { } name)
            {
                Bind(socket, name);
            }

            if (_transport.KeepAlive is var (idle, interval))
            {
                socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
                socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveTime, idle);
                socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveInterval, interval);
            }

            await socket.ConnectAsync(remote, cancel);
            return new NetworkStream(socket, ownsSocket: true);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }
}
