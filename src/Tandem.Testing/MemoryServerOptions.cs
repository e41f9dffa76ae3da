using Tandem.Proxy;

namespace Tandem.Testing;

/// <summary>What the command line would say to a <see cref="MemoryServer"/>.</summary>
internal sealed record MemoryServerOptions
{
    public ServerOptions Server { get; init; } = new() { Workers = 1, Seed = 1, Listen = ["udp:127.0.0.1:5060"] };

    /// <summary>Where the config is taken to lie, and where the relative paths of its includes start.</summary>
    public string Folder { get; init; } = Path.GetTempPath();

    /// <summary>
    /// Reads see the real tables, and writes are held back and count as done. Later reads see a write to SQLite, to a
    /// text table or to a file, through a private copy; they do not see one to PostgreSQL or MySQL.
    /// </summary>
    public bool KeepsDatabasesUnchanged { get; init; }

    /// <summary>How many sent datagrams, and entries of the log, are sure to be kept. Older ones make way.</summary>
    public int MaxKept { get; init; } = int.MaxValue;
}
