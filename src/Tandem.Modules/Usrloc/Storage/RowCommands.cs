using Tandem.Data;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Usrloc;

/// <summary>The <c>ul.*</c> commands that are about the database.</summary>
[Module("usrloc")]
internal sealed class RowCommands(StorageModule storage, StorageSettings settings, Server server)
{
    private Statement HasExpired => storage.Layout.HasExpired(Binding.Now(server));

    /// <summary>Does the timer's work now: removes what has expired, and writes what is pending.</summary>
    [Rpc("ul.flush")]
    public async ValueTask<RpcValue> FlushAsync(RpcCall call) =>
        await storage.FlushAsync(call.Worker) is { } fault ? throw new RpcException(500, fault) : RpcValue.None;

    /// <summary>Counts the users that have a live row in a table of the database.</summary>
    [Rpc("ul.db_users")]
    public ValueTask<RpcValue> CountUsersAsync(RpcCall call, string table) => CountAsync(call, table, rows =>
        $"(select distinct {SqlName.List(storage.Layout.AorColumns)} from {rows} where not ({HasExpired})) users");

    /// <summary>Counts the live rows.</summary>
    [Rpc("ul.db_contacts")]
    public ValueTask<RpcValue> CountLiveAsync(RpcCall call, string table) =>
        CountAsync(call, table, rows => $"{rows} where not ({HasExpired})");

    /// <summary>Counts the expired rows.</summary>
    [Rpc("ul.db_expired_contacts")]
    public ValueTask<RpcValue> CountExpiredAsync(RpcCall call, string table) =>
        CountAsync(call, table, rows => $"{rows} where {HasExpired}");

    private async ValueTask<RpcValue> CountAsync(RpcCall call, string table, Func<SqlName, Statement> source)
    {
        Database database = settings.Database
            ?? throw new RpcException(500, $"`{table}` is not in a database: see the usrloc statistics");
        QueryResult count = await database.QueryAsync(call.Worker.Loop, $"select count(*) from {source(new(table))}");
        return count.Error is { } fault ? throw new RpcException(500, fault) : count[0, 0].Number;
    }
}
