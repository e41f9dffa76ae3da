using System.Globalization;
using Tandem.Script.Checks;
using Tandem.Script.Diagnostics;

namespace Tandem.Proxy.Rpc;

/// <summary>The management addresses of one module in one program.</summary>
internal sealed class RpcSockets(Server server, string module)
{
    private readonly List<(RpcProtocol Protocol, ManagementOptions Options)> _wanted = [];
    private readonly List<(RpcProtocol Protocol, RpcListener Listener)> _open = [];
    private readonly List<Exposure> _exposed = [];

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

    /// <summary>
    /// The address to listen on, for one that a parameter of Kamailio's names. Kamailio obeys any host there, so without
    /// a token it is the same port on loopback.
    /// </summary>
    public ManagementAddress Confine(ManagementAddress address, string parameter, string? token)
    {
        if (!address.IsExposed)
        {
            return address;
        }

        IpAddress loopback = address.Endpoint.Address.IsV6 ? IpAddress.LoopbackV6 : IpAddress.Loopback;
        ManagementAddress? instead = string.IsNullOrEmpty(token)
            ? address with { Endpoint = new Endpoint(loopback, address.Endpoint.Port) }
            : null;
        _exposed.Add(new Exposure(address, parameter, instead));
        return instead ?? address;
    }

    /// <summary>Warns of each address that <see cref="Confine"/> found open to other hosts.</summary>
    public void Review(Outline outline, DiagnosticBag diagnostics)
    {
        foreach ((ManagementAddress address, string parameter, ManagementAddress? instead) in _exposed)
        {
            string help = instead is null
                ? "the token crosses the network as plain text; prefer 127.0.0.1 or a Unix socket"
                : $"Kamailio would obey any host that reaches it; Tandem listens on {instead} instead\n"
                    + $"to serve other hosts, add `modparam(\"{module}\", \"token\", \"…\")`";
            diagnostics.Warning(
                CheckCodes.OpenManagement,
                $"{address} opens the management commands to the network",
                (outline.FindParameter(module, parameter, $"{address.Endpoint.Port}")
                    ?? outline.FindParameter(module, parameter))?.Value.Span,
                help: help);
        }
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
        foreach (Exposure open in _exposed.Where(open => open.Instead is not null))
        {
            string text = $"{open.Address} needs the parameter token; listening on {open.Instead} instead";
            server.Log.Write(LogLevel.Warning, module, text);
        }

        foreach ((RpcProtocol protocol, ManagementOptions options) in _wanted)
        {
            RpcListener listener = RpcListener.For(server, protocol);
            try
            {
                listener.Attach(protocol, options);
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

    private sealed record Exposure(ManagementAddress Address, string Parameter, ManagementAddress? Instead);
}
