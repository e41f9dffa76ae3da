using System.Text;

namespace Tandem.Data.Redis;

/// <summary>
/// Commands that see each other as on one connection. It holds one only while that has state of theirs, such as an open
/// MULTI, so a run that then waits for something else takes none from the others. For one loop.
/// </summary>
internal sealed class RedisSession(RedisPool pool, EventLoop loop)
{
    private RedisLink? _link;
    private int _database = pool.Address.Database;
    private bool _isInMulti;
    private bool _isWatching;
    private bool _isAltered;

    public bool InTransaction => _isInMulti || _isWatching;

    /// <exception cref="RedisException">The replies did not come. The commands may have run.</exception>
    public async Task<RedisReply[]> SendAsync(IReadOnlyList<RedisCommand> commands)
    {
        // The rest of a transaction must not run by itself on another connection.
        if (_link is null && InTransaction)
        {
            NoteTransaction(commands);
            throw new RedisException("the transaction was lost with its connection");
        }

        try
        {
            RedisLink link = _link ??= await pool.TakeAsync(loop);
            RedisReply[] replies = await ExchangeAsync(link, commands);
            foreach ((RedisCommand command, RedisReply reply) in commands.Zip(replies))
            {
                Note(link, command, reply);
            }

            if (!InTransaction && !_isAltered)
            {
                // A master that has become a replica is looked for anew.
                Release(isSpoilt: replies.Any(reply => reply.IsError && reply.Bytes.AsSpan().StartsWith("READONLY"u8)));
            }

            return replies;
        }
        catch (RedisException)
        {
            if (_link is not null)
            {
                pool.Drop(_link, isLost: true);
            }

            (_link, _isAltered) = (null, false);
            NoteTransaction(commands);
            throw;
        }
    }

    /// <summary>Takes note of commands that were not sent, so that no transaction goes on without them.</summary>
    public void Skip(IReadOnlyList<RedisCommand> commands)
    {
        End();
        _isAltered = false;
        NoteTransaction(commands);
    }

    /// <summary>Lets the connection go. A transaction that is open is discarded with it.</summary>
    public void End() => Release(isSpoilt: InTransaction || _isAltered);

    private async Task<RedisReply[]> ExchangeAsync(RedisLink link, IReadOnlyList<RedisCommand> commands)
    {
        if (link.Database != _database)
        {
            RedisReply[] chosen = await pool.ExchangeAsync(loop, link, [new("SELECT", $"{_database}")]);
            link.Database = chosen[0].IsError ? throw new RedisException($"SELECT failed: {chosen[0]}") : _database;
        }

        return await pool.ExchangeAsync(loop, link, commands);
    }

    private void Note(RedisLink link, RedisCommand command, RedisReply reply)
    {
        // An EXEC that fails ends its transaction too, but one without a MULTI leaves a WATCH as it is.
        if (reply.IsError && !(command.Name == "EXEC" && _isInMulti))
        {
            return;
        }

        if (command is { Name: "SELECT", Words: [_, var number] } && !_isInMulti
            && int.TryParse(Encoding.ASCII.GetString(number), out int database))
        {
            link.Database = _database = database;
            return;
        }

        NoteTransaction([command]);
        _isAltered |= command.Name is "SELECT" or "AUTH" or "HELLO" or "RESET" or "QUIT" or "CLIENT" or "MONITOR"
            or "SUBSCRIBE" or "PSUBSCRIBE" or "SSUBSCRIBE" or "READONLY" or "SYNC" or "PSYNC";
    }

    private void NoteTransaction(IReadOnlyList<RedisCommand> commands)
    {
        foreach (RedisCommand command in commands)
        {
            (_isInMulti, _isWatching) = command.Name switch
            {
                "MULTI" => (true, _isWatching),
                "WATCH" => (_isInMulti, true),
                "UNWATCH" when !_isInMulti => (false, false),
                "EXEC" or "DISCARD" or "RESET" => (false, false),
                _ => (_isInMulti, _isWatching),
            };
        }
    }

    private void Release(bool isSpoilt)
    {
        if (_link is not { } link)
        {
            return;
        }

        _link = null;
        if (isSpoilt)
        {
            pool.Drop(link, isLost: false);
        }
        else
        {
            pool.Return(link);
        }
    }
}
