using System.Runtime.CompilerServices;
using Tandem.Proxy.Gateways;

namespace Tandem.Modules.Lcr;

/// <summary>A gateway as its table has it.</summary>
/// <param name="Id">In the 2006 tables, which have none, the number of its row.</param>
/// <param name="Owner">Its instance, with 0 for all; in the 2006 tables, its group.</param>
internal sealed record GatewayRow(long Id, long Owner)
{
    public Text Name { get; init; }

    public IpAddress? Address { get; init; }

    public Text HostName { get; init; }

    /// <summary>0 for none.</summary>
    public int Port { get; init; }

    public Text Parameters { get; init; }

    public bool IsSecure { get; init; }

    public Transport Transport { get; init; }

    public int Strip { get; init; }

    public Text Prefix { get; init; }

    public Text Tag { get; init; }

    public long Flags { get; init; }

    /// <summary>In Unix seconds.</summary>
    public long DefunctUntil { get; init; }

    public string Scheme => IsSecure ? "sips:" : "sip:";

    public string TransportParameter =>
        Transport == Transport.None ? "" : $";transport={new Text([.. Transport.LowerName()])}";

    public override string ToString() => Name.IsEmpty ? $"gateway {Id}" : $"gateway {Id} ({Name})";
}

/// <summary>A gateway in one instance, with what has been learnt of it since the tables were loaded.</summary>
internal sealed class Gateway(GatewayRow row)
{
    private StrongBox<long> _defunctUntil = new(row.DefunctUntil);

    public GatewayRow Row => row;

    public Health Health { get; private set; } = new();

    /// <summary>In Unix seconds; 0 if it never was defunct.</summary>
    public long DefunctUntil => Volatile.Read(ref _defunctUntil.Value);

    /// <summary>Its value in <c>gw_uri_avp</c>, but for the rule's id at the end.</summary>
    public Text Entry { get; } = GatewayEntry.Spell(row);

    /// <summary>At a swap of the program, which leaves a gateway as it was unless its row was edited.</summary>
    /// <param name="isPinged">Without pings, nothing would bring an inactive gateway back.</param>
    public void TakeOver(Gateway? old, bool isPinged)
    {
        if (old?.Row == row)
        {
            _defunctUntil = old._defunctUntil;
            Health = isPinged ? old.Health : Health;
        }
    }

    public bool IsAvailable(Network clock) =>
        Health.IsUp && (DefunctUntil == 0 || DefunctUntil <= clock.UtcNow.ToUnixTimeSeconds());

    public void Defunct(Network clock, int seconds) =>
        Volatile.Write(ref _defunctUntil.Value, clock.UtcNow.ToUnixTimeSeconds() + seconds);
}
