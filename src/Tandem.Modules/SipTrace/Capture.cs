using System.Text;

namespace Tandem.Modules.SipTrace;

/// <summary>One end of a message's way.</summary>
/// <param name="Label">Stands for the whole in text, if it is not empty.</param>
internal readonly record struct Terminal(Transport Transport, Endpoint Address, Text Label = default)
{
    public string Protocol => Encoding.ASCII.GetString(Transport.LowerName());

    /// <summary>Reads <c>[transport:]address[:port]</c>.</summary>
    public static Terminal? Parse(Text text)
    {
        if (!SocketAddress.TryParse(text, out SocketAddress parts)
            || !IpAddress.TryParse(parts.Host.Span, out IpAddress host))
        {
            return null;
        }

        Transport transport = parts.Transport == Transport.None ? Transport.Udp : parts.Transport;
        int port = parts.Port == 0 ? transport.DefaultPort() : parts.Port;
        return new Terminal(transport, new Endpoint(host, (ushort)port));
    }

    public override string ToString() => Label.IsEmpty ? $"{Protocol}:{Address}" : Label.ToString();
}

/// <summary>When and where a message has passed.</summary>
internal readonly record struct Capture(Terminal From, Terminal To, Direction Direction, DateTimeOffset Time)
{
    public string DirectionName => Direction == Direction.In ? "in" : "out";

    public long Seconds => Time.ToUnixTimeSeconds();

    public int Microseconds => (int)(Time.UtcTicks % TimeSpan.TicksPerSecond / TimeSpan.TicksPerMicrosecond);
}

/// <summary>Where a script wants messages traced. Its texts last, so a transaction may keep it.</summary>
internal sealed class Watch
{
    /// <summary>The collector; empty for <c>duplicate_uri</c>.</summary>
    public Text Destination { get; set; }

    /// <summary>Each gets a row of its own, besides the one without a user.</summary>
    public Text[] Users { get; set; } = [];

    /// <summary>Null for the parameter's.</summary>
    public string? Table { get; set; }

    /// <summary>If not, only a reply without a transaction follows the message.</summary>
    public bool CoversTransaction { get; set; }

    public void CopyFrom(Watch other)
    {
        (Destination, Users, Table) = (other.Destination, other.Users, other.Table);
        CoversTransaction = other.CoversTransaction;
    }
}
