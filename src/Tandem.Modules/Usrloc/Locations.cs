using Tandem.Data;

namespace Tandem.Modules.Usrloc;

/// <summary>A server's location tables. They outlive a program, and any thread may use them.</summary>
internal sealed class Locations
{
    /// <summary>The room that <see cref="NewRuid"/> needs.</summary>
    public const int MaxRuidLength = 40;

    private readonly Server _server;
    private readonly byte[] _ruidPrefix;
    private volatile LocationTable[] _tables = [];
    private long _serial;

    public Locations(Server server)
    {
        _server = server;

        // Servers that share a database, and start together, must not make the same ruids.
        string prefix = $"uloc-{Binding.Now(server):x}-{server.NewRandom().Next():x}-";
        _ruidPrefix = Text.From(prefix).Span.ToArray();
    }

    public IReadOnlyList<LocationTable> Tables => _tables;

    /// <summary>Where the bindings are stored and how, as the first accepted config said.</summary>
    public string? Source { get; set; }

    /// <summary>Held while pending rows are written or expired ones deleted.</summary>
    public Turnstile Tidying { get; } = new(1);

    /// <summary>For each program, since the one that made this may have been refused.</summary>
    public void DeclareGauge() => _server.Statistics.DeclareGauge(
        "usrloc", "registered_users", () => _tables.Sum(table => table.Users), "Users in all location tables.");

    public LocationTable? Find(string name) => Array.Find(_tables, table => table.Name == name);

    /// <summary>Finds the table or makes it. For the thread that starts programs.</summary>
    public LocationTable Open(string name, int slots)
    {
        if (Find(name) is { } known)
        {
            return known;
        }

        var table = new LocationTable(name, slots, _server.Secret);
        _server.Statistics.DeclareGauge("usrloc", $"{name}_users", () => table.Users, "Users in the table.");
        _server.Statistics.DeclareGauge("usrloc", $"{name}_contacts", () => table.Contacts, "Bindings in the table.");
        Expiries(table);
        _tables = [.. _tables, table];
        _server.Changeover.IfRefused(() => _tables = [.. _tables.Except([table])]);
        return table;
    }

    public Counter Expiries(LocationTable table) =>
        _server.Statistics.Declare("usrloc", $"{table.Name}_expires", "Bindings that have expired.");

    public ReadOnlySpan<byte> NewRuid(Span<byte> room)
    {
        _ruidPrefix.CopyTo(room);
        Interlocked.Increment(ref _serial).TryFormat(room[_ruidPrefix.Length..], out int digits, "x", null);
        return room[..(_ruidPrefix.Length + digits)];
    }
}
