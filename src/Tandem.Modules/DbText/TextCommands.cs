using System.Text;
using Tandem.Data;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.DbText;

[Module("db_text")]
internal sealed class TextCommands(TextModule module, Server server)
{
    /// <summary>Writes the tables that have changed to their files.</summary>
    [Rpc("db_text.dump")]
    public async ValueTask<RpcValue> DumpAsync()
    {
        List<string> faults = await server.Network.RunBlocking(module.Folders.Save);
        return faults is [] ? "Dump OK" : throw new RpcException(500, $"Dump failed: {string.Join("; ", faults)}");
    }

    /// <summary>Runs SQL on <c>default_connection</c>. Gives the rows as lines, or how many were changed.</summary>
    [Rpc("db_text.query")]
    public async ValueTask<RpcValue> QueryAsync(RpcCall call, string sql)
    {
        Database database = module.DefaultDatabase ?? throw new RpcException(500, "default_connection is not set");
        QueryResult result = await database.QueryAsync(call.Worker.Loop, Statement.FromScript(Text.From(sql)));
        if (result.Error is { } error)
        {
            // Kamailio gives this as a result, and not as a fault.
            server.Log.Write(LogLevel.Error, "db_text", $"db_text.query: {error}");
            return "error executing sql statement";
        }

        if (result.Rows > 0)
        {
            return Describe(result);
        }

        return sql.TrimStart().StartsWith("select", StringComparison.OrdinalIgnoreCase)
            ? "statement returned 0 rows"
            : $"{result.Affected} affected rows";
    }

    private static string Describe(QueryResult result)
    {
        StringBuilder text = new StringBuilder().AppendJoin('\t', result.Columns).Append('\n');
        result.ForEach(row => text.AppendJoin('\t', Enumerable.Range(0, row.Count).Select(row.String)).Append('\n'));
        return $"{text}\ntotal rows {result.Rows} / {result.Rows}";
    }
}
