using Microsoft.Extensions.Primitives;
using Tandem.Net;
using Tandem.Proxy.Rpc;
using Tandem.Script.Modules;
using Endpoint = Tandem.Net.Endpoint;

namespace Tandem.WebConsole.Http;

/// <summary>Decides who is answered: with a token whoever holds it, else this host; never another site's page.</summary>
internal sealed class Guard(string? token)
{
    private const string Bearer = "Bearer ";

    /// <exception cref="ConfigException">The address needs a token, or the token cannot be sent in a header.</exception>
    public static void CheckToken(Endpoint endpoint, string? token)
    {
        if (token is null && !endpoint.Address.IsLoopback)
        {
            throw new ConfigException(
                $"the console on {endpoint} would let any host that reaches it control this server",
                "listen on 127.0.0.1, or give a token with `--console-token-file FILE` or TANDEM_TOKEN");
        }

        if (token is not null && (token == "" || token.AsSpan().ContainsAnyExceptInRange('!', '~')))
        {
            throw new ConfigException(
                "the console's token must be one word of printable ASCII", "`openssl rand -hex 24` makes one");
        }
    }

    /// <summary>Why the request is not answered whatever token it holds, or null.</summary>
    public string? Objection(HttpRequest request)
    {
        // A site can point a name of its own at 127.0.0.1. That gains it nothing where a token is needed.
        if (token is null && !IsLoopbackName(request.Headers.Host.ToString()))
        {
            return "without a token, the console answers only to localhost and loopback addresses";
        }

        return IsFromAnotherOrigin(request) ? "a page of another origin may not use the console" : null;
    }

    public bool IsAuthorized(HttpRequest request) =>
        token is null
        || (request.Headers.Authorization is [{ } header]
            && header.StartsWith(Bearer, StringComparison.OrdinalIgnoreCase)
            && RpcProtocol.IsToken(token, header[Bearer.Length..].Trim()));

    private static bool IsLoopbackName(string authority)
    {
        string host = new HostString(authority).Host;
        return host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
            || (IpAddress.TryParse(host.Trim('[', ']'), out IpAddress address) && address.IsLoopback);
    }

    private static bool IsFromAnotherOrigin(HttpRequest request)
    {
        IHeaderDictionary headers = request.Headers;
        if (headers.Origin.Count > 0 && !IsOwnOrigin(headers.Origin, headers.Host.ToString()))
        {
            return true;
        }

        // Another port of this host counts as `same-site`.
        return headers["Sec-Fetch-Site"].ToString() is not ("" or "same-origin" or "none") && !IsFollowedLink(request);
    }

    // Behind a proxy that ends TLS, the page's scheme is not this port's.
    private static bool IsOwnOrigin(StringValues origin, string host) =>
        origin.ToString().Split("://", 2) is ["http" or "https", var authority]
        && authority.Equals(host, StringComparison.OrdinalIgnoreCase);

    // Opening the page changes nothing, and the site that links to it cannot read it.
    private static bool IsFollowedLink(HttpRequest request) =>
        HttpMethods.IsGet(request.Method) && request.Path == "/" && request.Headers["Sec-Fetch-Dest"] == "document";
}
