using System.Net;
using System.Net.Sockets;

namespace Tandem.Script.Preprocessing;

/// <summary>The keys of <c>$HN</c>, which a config may use before any module is there.</summary>
internal static class HostName
{
    public static IReadOnlyList<string> Keys { get; } = ["n", "f", "d", "i"];

    public static string Own => Dns.GetHostName();

    /// <summary>Null for the domain of a name without a dot, and for an address that is not found.</summary>
    public static string? Part(string name, string key, Func<string, string?> addressOf) => key switch
    {
        "n" => name.Split('.')[0],
        "d" => name.Split('.', 2).ElementAtOrDefault(1),
        "i" => addressOf(name),
        _ => name,
    };

    /// <summary>It blocks.</summary>
    public static string? AskSystem(string name)
    {
        try
        {
            return Dns.GetHostAddresses(name).MinBy(address => address.AddressFamily)?.ToString();
        }
        catch (SocketException)
        {
            return null;
        }
    }
}
