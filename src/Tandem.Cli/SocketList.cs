using System.Text;
using Tandem.Proxy;
using Tandem.Sip;

namespace Tandem.Cli;

/// <summary>The list of sockets and aliases that is printed at the start, in Kamailio's layout.</summary>
internal static class SocketList
{
    private const string Indent = "\n             ";

    public static string Describe(SocketTable sockets)
    {
        var text = new StringBuilder("Listening on ");
        foreach (ListenSocket socket in sockets.All)
        {
            text.Append(Indent).Append(NameOf(socket.Transport)).Append(": ").Append(socket.Local);
            if (socket.Advertised is { } advertised)
            {
                text.Append(" advertise ").Append(advertised.Host).Append(':').Append(advertised.Port);
            }

            text.Append(socket.Transport is Transport.Udp or Transport.Tcp or Transport.Tls ? "" : " (not served)");
        }

        text.Append("\nAliases: ");
        foreach (SocketAddress alias in sockets.Aliases)
        {
            text.Append(Indent).Append(NameOf(alias.Transport)).Append(": ").Append(alias.Host);
            text.Append(alias.Port == 0 ? ":*" : $":{alias.Port}");
        }

        return text.Append('\n').ToString();
    }

    private static string NameOf(Transport transport) =>
        transport == Transport.None ? "*" : Encoding.ASCII.GetString(transport.LowerName());
}
