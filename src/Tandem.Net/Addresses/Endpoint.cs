using System.Globalization;
using System.Net;

namespace Tandem.Net;

internal readonly record struct Endpoint(IpAddress Address, ushort Port)
{
    public static Endpoint From(IPEndPoint endpoint) => new(IpAddress.From(endpoint.Address), (ushort)endpoint.Port);

    /// <summary>Reads <c>192.0.2.1:5060</c> or <c>[2001:db8::1]:5060</c>.</summary>
    public static bool TryParse(string text, out Endpoint endpoint)
    {
        endpoint = default;
        int colon = text.LastIndexOf(':');
        if (colon < 0
            || !IpAddress.TryParse(text[..colon], out IpAddress address)
            || (address.IsV6 && text[0] != '[')
            || !ushort.TryParse(text.AsSpan(colon + 1), NumberStyles.None, CultureInfo.InvariantCulture, out var port))
        {
            return false;
        }

        endpoint = new Endpoint(address, port);
        return true;
    }

    public static Endpoint Parse(string text) =>
        TryParse(text, out Endpoint endpoint) ? endpoint : throw new FormatException($"'{text}' is not address:port.");

    public IPEndPoint ToIPEndPoint() => new(Address.ToIPAddress(), Port);

    public override string ToString() => $"{Address.ToString(brackets: true)}:{Port}";
}
