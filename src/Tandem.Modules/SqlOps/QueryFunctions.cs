using System.Runtime.CompilerServices;
using Tandem.Data;

namespace Tandem.Modules.SqlOps;

[Module("sqlops")]
internal sealed class QueryFunctions(SqlOpsModule module)
{
    private const int Failed = -1;
    private const int Rows = 1;
    private const int NoRows = 2;
    private const int RowsNotKept = 3;

    /// <summary>
    /// Runs a query and keeps its rows for <c>$dbr</c>. Gives 1 for rows, 2 for none, 3 for rows without a result to
    /// keep them in, and -1 for a failure.
    /// </summary>
    [Function("sql_query")]
    [AsyncMethodBuilder(typeof(RunTaskBuilder<>))]
    public async ValueTask<int> QueryAsync(
        Run run, SqlConnection connection, [Sql] Text query, [RowsIn("dbr")] ResultName? result = null)
    {
        QueryResult answer = await module.QueryAsync(run, connection, query);
        result?.Write(run, answer.Rows > 0 ? answer : null);
        if (answer.Rows > 0 && result is not null)
        {
            return Rows;
        }

        run.State<RunSessions>().Recycle(answer);
        return answer.Rows > 0 ? RowsNotKept : CodeOf(answer);
    }

    /// <summary>Runs a query and pushes an XAVP for each row, with the first on top and a field for each column.</summary>
    [Function("sql_xquery")]
    public async ValueTask<int> QueryToXavpAsync(
        Run run, SqlConnection connection, [Sql] Text query, [RowsIn("xavp")] string xavp)
    {
        QueryResult answer = await module.QueryAsync(run, connection, query);
        for (int row = answer.Rows - 1; row >= 0; row--)
        {
            XavpList fields = run.Attributes.Xavps.PushFields(xavp);
            for (int column = answer.Columns.Length - 1; column >= 0; column--)
            {
                fields.Push(answer.Columns[column], answer[row, column]);
            }
        }

        return CodeOf(answer);
    }

    /// <summary>Runs a query and assigns each column to a variable, from the last row to the first.</summary>
    [Function("sql_pvquery")]
    public async ValueTask<int> QueryToVariablesAsync(
        Run run, SqlConnection connection, [Sql] Text query, [Literal, Assigned] VariableList variables)
    {
        QueryResult answer = await module.QueryAsync(run, connection, query);
        for (int row = answer.Rows - 1; row >= 0; row--)
        {
            for (int column = 0; column < answer.Columns.Length; column++)
            {
                if (column == variables.Count)
                {
                    return run.Fail($"there is no variable for the column `{answer.Columns[column]}`");
                }

                if (!variables.Assign(run, column, answer[row, column]))
                {
                    return run.Fail($"the column `{answer.Columns[column]}` cannot be assigned to its variable");
                }
            }
        }

        return CodeOf(answer);
    }

    /// <summary>Hands a statement over and goes on at once. A failure is only logged.</summary>
    [Function("sql_query_async")]
    public static int Hand(Run run, SqlConnection connection, [Sql] Text query) =>
        connection.Queue.TryAdd(run.Worker.Loop, Statement.FromScript(query.Keep()))
            ? 1
            : run.Fail($"{WriteQueue.MaxStatements} statements already wait for {connection.Database}");

    /// <summary>Empties a result.</summary>
    [Function("sql_result_free")]
    public static void Free(Run run, ResultName result) => result.Write(run, null);

    private static int CodeOf(QueryResult answer) => answer.Error is not null ? Failed : answer.Rows > 0 ? Rows : NoRows;
}
