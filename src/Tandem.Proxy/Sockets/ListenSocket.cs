using System.Text;

namespace Tandem.Proxy;

/// <summary>An address that a program listens on, with the names under which it is known.</summary>
/// <param name="host">As the config wrote it: a name or an address.</param>
internal sealed class ListenSocket(Transport transport, Endpoint local, Text host)
{
    public Transport Transport => transport;

    public Endpoint Local => local;

    public Text Host => host;

    /// <summary>The address, with brackets if it is IPv6.</summary>
    public Text Address { get; } = Text.From(local.Address.ToString(brackets: true));

    /// <summary><c>udp:10.0.0.1:5060</c>. For WebSocket it is that of its <see cref="Carrier"/>.</summary>
    public Text Description { get; private init; } =
        Text.From($"{Encoding.ASCII.GetString(transport.LowerName())}:{local}");

    /// <summary>The <c>name</c> of its <c>listen</c> line; empty without one.</summary>
    public Text Name { get; init; }

    /// <summary>The <c>advertise</c> of its <c>listen</c> line, with transport and port filled in.</summary>
    public SocketAddress? Advertised { get; init; }

    /// <summary>A floating address, which counts as our own only while an interface has it.</summary>
    public bool IsVirtual { get; init; }

    /// <summary>The <c>mcast</c> that stood before its <c>listen</c> line.</summary>
    public string? MulticastInterface { get; init; }

    /// <summary>Null until the program starts, and for any other transport.</summary>
    public UdpSocket? Udp { get; set; }

    /// <summary>False until the program starts, for SCTP, and for TLS without its module.</summary>
    public bool IsServed { get; set; }

    /// <summary>The socket of the <c>listen</c> line: itself, unless it is a <see cref="WebSocket"/>.</summary>
    public ListenSocket Carrier
    {
        get => field ?? this;
        private init;
    }

    /// <summary>This TCP or TLS socket as its WebSocket connections have it.</summary>
    public ListenSocket WebSocket => field ??= new ListenSocket(transport.WithWebSocket(), local, host)
    {
        Carrier = this,
        Description = Description,
        Name = Name,
        Advertised = Advertised is { } stated && !stated.Transport.IsWebSocket()
            ? stated with { Transport = stated.Transport.WithWebSocket() }
            : Advertised,
        IsServed = true,
    };

    /// <summary>The host that goes into Record-Route and Path.</summary>
    public Text PublicHost => Advertised?.Host ?? Address;

    public int PublicPort => Advertised?.Port ?? local.Port;

    /// <summary>Writes <see cref="PublicHost"/>, and the port unless it is 5060.</summary>
    public void WritePublicAddress(MessageWriter writer)
    {
        writer.Write(PublicHost.Span);
        if (PublicPort != 5060)
        {
            writer.Write(':');
            writer.Write(PublicPort);
        }
    }

    public override string ToString() => Description.ToString();
}
