using Tandem.Data.Holding;
using Tandem.Data.Services;

namespace Tandem.Proxy;

/// <summary>What the command line says, which overrides the config.</summary>
internal sealed record ServerOptions
{
    /// <summary>Null leaves it to <c>children</c>.</summary>
    public int? Workers { get; init; }

    /// <summary>Each <c>-l</c>; these come before the config's own.</summary>
    public IReadOnlyList<string> Listen { get; init; } = [];

    public IReadOnlyList<string> Aliases { get; init; } = [];

    public bool? AutoAliases { get; init; }

    public bool DisableTcp { get; init; }

    public int? Debug { get; init; }

    /// <summary>Where management sockets go unless their path is absolute. Null leaves it to <c>rundir</c>.</summary>
    public string? RuntimeDirectory { get; init; }

    /// <summary>Makes every random choice repeatable. Null draws from the system.</summary>
    public int? Seed { get; init; }

    /// <summary>Null if a config may load only the built-in modules.</summary>
    public OpenPlugIn? OpenPlugIn { get; init; }

    /// <summary>Takes what would be written to a database or a file. Null lets it be written.</summary>
    public HeldWrites? HeldWrites { get; init; }

    /// <summary>Stands in for HTTP servers, Redis and the shell. Null uses the real ones.</summary>
    public OutsideServices? Services { get; init; }

    /// <summary>Null unless a capture is being replayed.</summary>
    public Hindsight? Hindsight { get; init; }

    /// <summary>Reads an environment variable.</summary>
    public Func<string, string?> GetEnvironment { get; init; } = _ => null;
}
