using System.Globalization;

namespace Tandem.Proxy.Rpc;

/// <summary>The management addresses of one module in one program.</summary>
internal sealed class RpcSockets(Server server, string module)
{
    private readonly List<(RpcProtocol Protocol, ManagementOptions Options)> _wanted = [];
    private readonly List<(RpcProtocol Protocol, RpcListener Listener)> _open = [];

    public IReadOnlyList<(RpcProtocol Protocol, RpcListener Listener)> Open => _open;

    /// <summary>Reads <c>host:port</c>, <c>host</c> or <c>port</c>. No host, or <c>*</c>, is every address.</summary>
    /// <exception cref="ConfigException">It is none of those.</exception>
    public Endpoint ParseEndpoint(string text, int defaultPort)
    {
        int colon = text.EndsWith(']') ? -1 : text.LastIndexOf(':');
        (string host, string port) = colon >= 0 ? (text[..colon], text[(colon + 1)..])
            : text.All(char.IsAsciiDigit) ? ("", text)
            : (text, defaultPort.ToString(CultureInfo.InvariantCulture));
        if (!ushort.TryParse(port, NumberStyles.None, CultureInfo.InvariantCulture, out ushort number) || number == 0)
        {
            throw new ConfigException($"`{text}` needs a port from 1 to 65535");
        }

        if (IpAddress.TryParse(host is "" or "*" ? "0.0.0.0" : host, out IpAddress literal))
        {
            return new Endpoint(literal, number);
        }

        // Clients look a name up as IPv4.
        IpAddress[] found = server.Network.Resolver.ResolveAsync(host).Result;
        return found.Length > 0
            ? new Endpoint(found.MinBy(address => address.IsV6), number)
            : throw new ConfigException($"`{host}` is no address or known host");
    }

    /// <summary>Call when the module is validated.</summary>
    /// <exception cref="ConfigException">Other hosts could reach the address without a token.</exception>
    public void Add(RpcProtocol protocol, ManagementOptions options, string? token)
    {
        if (protocol.Address.IsExposed && string.IsNullOrEmpty(token))
        {
            throw new ConfigException(
                $"{protocol.Address} would let any host that reaches it control this server",
                $"listen on 127.0.0.1 or a Unix socket, or add `modparam(\"{module}\", \"token\", \"…\")`");
        }

        _wanted.Add((protocol, options));
    }

    /// <summary>A file that cannot be made is only warned of: calls matter more than a run directory.</summary>
    /// <exception cref="NetworkException">A UDP or TCP address cannot be had.</exception>
    public void Start()
    {
        foreach ((RpcProtocol protocol, ManagementOptions options) in _wanted)
        {
            RpcListener listener = RpcListener.For(server, protocol);
            try
            {
                listener.Attach(server.Network, protocol, options);
                _open.Add((protocol, listener));
            }
            catch (NetworkException error) when (protocol.Address.IsFile)
            {
                server.Log.Write(LogLevel.Warning, module, $"{error.Message}; going on without it");
            }
            catch (NetworkException)
            {
                Stop();
                throw;
            }
        }
    }

    public void Stop() => _open.ForEach(open => open.Listener.Detach(open.Protocol));
}
