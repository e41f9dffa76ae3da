using Tandem.Data.Redis;

namespace Tandem.Modules.NdbRedis;

/// <summary>What one run has to do with one server.</summary>
internal sealed class Conversation(RedisServer server, Worker worker)
{
    public const int MaxPiped = 1000;

    public RedisServer Server => server;

    public RedisSession Session { get; } = new(server.Pool, worker.Loop);

    /// <summary>The commands that wait for <c>redis_execute</c>.</summary>
    public List<(RedisCommand Command, ReplyName Reply)> Piped { get; } = [];

    public long PipedBytes { get; set; }

    /// <summary>Sends what is still piped, which Kamailio would send with its process's next command.</summary>
    public async Task EndAsync()
    {
        try
        {
            if (Piped.Count > 0)
            {
                await Session.SendAsync([.. Piped.Select(piped => piped.Command)]);
            }

            if (Session.InTransaction)
            {
                worker.Complaints.Write(
                    LogLevel.Error, $"a MULTI or WATCH on Redis server {server.Name} was left open, and is discarded");
            }
        }
        catch (RedisException error)
        {
            worker.Complaints.Write(
                LogLevel.Error, $"the commands left piped for Redis server {server.Name} failed: {error.Message}");
        }
        finally
        {
            Session.End();
        }
    }
}

internal sealed class RunConversations : RunState
{
    private readonly List<Conversation> _all = [];

    public Conversation With(RedisServer server, Worker worker)
    {
        if (_all.Find(known => known.Server == server) is { } found)
        {
            return found;
        }

        _all.Add(new Conversation(server, worker));
        return _all[^1];
    }

    public override void Reset()
    {
        foreach (Conversation conversation in _all)
        {
            _ = conversation.EndAsync();
        }

        _all.Clear();
    }
}
