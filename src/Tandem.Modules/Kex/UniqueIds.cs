namespace Tandem.Modules.Kex;

/// <summary>Names that no other program, start or server gives.</summary>
[Module("kex")]
internal sealed class UniqueIds(Server server)
{
    private readonly string _prefix =
        $"srid-{server.Network.UtcNow.ToUnixTimeSeconds():x}-{server.NewRandom().Next():x}-";

    private long _serial;

    /// <summary>A unique id, new each time that it is read.</summary>
    [Variable("sruid")]
    public Value Next(Run run) => run.Arena.Copy($"{_prefix}{Interlocked.Increment(ref _serial):x}");
}
