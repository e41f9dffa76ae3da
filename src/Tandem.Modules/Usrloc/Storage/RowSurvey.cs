using Tandem.Data;

namespace Tandem.Modules.Usrloc;

/// <summary>
/// With <c>db_mode</c> 3, the copy of a table that rounds of pings walk. It is read anew as each round ends, so a
/// server that sends no pings never makes one.
/// </summary>
internal sealed class RowSurvey(Server server)
{
    private volatile LocationTable? _copy;
    private int _isReading;

    /// <summary>Reads the table, for the running program. It blocks.</summary>
    public required Func<LocationTable> Read { get; set; }

    public void ReadShard(int index, List<Binding> bindings)
    {
        _copy?.ReadShard(index, bindings);
        bool isDue = _copy is null || index == LocationTable.ShardCount - 1;
        if (isDue && Interlocked.Exchange(ref _isReading, 1) == 0)
        {
            _ = RenewAsync();
        }
    }

    /// <summary>What this server has itself written need not wait for the next round.</summary>
    public void Note(Text aor, List<Binding> bindings)
    {
        if (_copy is { } copy)
        {
            using AorEdit edit = copy.Edit(aor.Span, []);
            edit.Replace(bindings);
            edit.TryCommit();
        }
    }

    private async Task RenewAsync()
    {
        try
        {
            _copy = await server.Network.RunBlocking(Read);
        }
        catch (DatabaseException error)
        {
            _copy ??= new LocationTable("", LocationTable.ShardCount, server.Secret);
            server.Log.Write(
                LogLevel.Error, "usrloc", $"pings go to the bindings that were last read: {error.Message}");
        }
        finally
        {
            Volatile.Write(ref _isReading, 0);
        }
    }
}
