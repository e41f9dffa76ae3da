using Tandem.Data.Redis;

namespace Tandem.Modules.NdbRedis;

/// <summary>
/// A named server, which is left alone for a while after too many failures in a row. Workers share it.
/// </summary>
internal sealed class RedisServer(string name, RedisPool pool)
{
    private int _failures;
    private long _disabledUntil;

    public string Name => name;

    public RedisPool Pool => pool;

    public bool IsDisabled(Server server) => server.Network.Microseconds < Volatile.Read(ref _disabledUntil);

    public void NoteSuccess() => Volatile.Write(ref _failures, 0);

    /// <summary>True if this failure has disabled it.</summary>
    public bool NoteFailure(Server server, int allowed, int seconds)
    {
        // Commands that were already waiting say nothing new.
        if (allowed < 0 || IsDisabled(server) || Interlocked.Increment(ref _failures) <= allowed)
        {
            return false;
        }

        Volatile.Write(ref _failures, 0);
        Volatile.Write(ref _disabledUntil, server.Network.Microseconds + (seconds * 1_000_000L));
        return true;
    }
}
