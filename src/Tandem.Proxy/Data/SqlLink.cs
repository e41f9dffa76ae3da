using Tandem.Data;
using Connection = Tandem.Data.Connection;

namespace Tandem.Proxy;

/// <summary>The way to the database of whoever reads or changes stored state: a run, a timer or the server's end.</summary>
/// <param name="InTransaction">Whether a script has begun one, which the queries become a part of.</param>
internal sealed record SqlLink(Func<Statement, ValueTask<QueryResult>> QueryAsync, bool InTransaction = false)
{
    private static readonly Statement Rollback = Statement.Verbatim("rollback");
    private static readonly QueryResult Nothing = new();

    /// <summary>A run keeps its one connection. Runs that each waited for a second could drain the pool.</summary>
    public static SqlLink For(Requester requester, Database database)
    {
        if (requester.Run is not { } run)
        {
            return new SqlLink(statement => database.QueryAsync(requester.Worker.Loop, statement));
        }

        Session session = run.State<RunSessions>().For(run, database);
        return new SqlLink(statement => AskAsync(session, statement), session.InTransaction);
    }

    /// <summary>Every query blocks, and has ended when it returns.</summary>
    public static SqlLink For(Connection connection) => new(statement =>
    {
        try
        {
            var result = new QueryResult();
            result.Affected = connection.Execute(statement, result.Add);
            return new(result);
        }
        catch (DatabaseException error)
        {
            RollBack(connection);
            return new(QueryResult.Failed(error.Message, error.Failure));
        }
    });

    /// <summary>Changes nothing, and fails if no write to the table could succeed.</summary>
    public ValueTask<QueryResult> ProbeAsync(string table) =>
        QueryAsync($"delete from {new SqlName(table)} where 1 = 0");

    /// <summary>Runs some statements as one query: all of them or none, if the engine has transactions.</summary>
    public ValueTask<QueryResult> WriteAsync(Driver driver, List<Statement> steps)
    {
        if (steps.Count == 0)
        {
            return new(Nothing);
        }

        // As one query it ends by itself, and holds no lock while it waits for a worker or after the workers have gone.
        Statement all = Statement.Join("; ", steps);
        return QueryAsync(steps.Count > 1 && !InTransaction && driver.HasTransactions ? $"begin; {all}; commit" : all);
    }

    private static async ValueTask<QueryResult> AskAsync(Session session, Statement statement)
    {
        bool wasInTransaction = session.InTransaction;
        QueryResult result = await session.QueryAsync(statement);
        if (session.InTransaction && !wasInTransaction)
        {
            await session.QueryAsync(Rollback);
        }

        return result;
    }

    private static void RollBack(Connection connection)
    {
        try
        {
            if (connection is { InTransaction: true, IsSpoilt: false })
            {
                connection.Execute(Rollback);
            }
        }
        catch (DatabaseException)
        {
            // The connection has gone, and the transaction with it.
        }
    }
}

/// <summary>A run, or a worker on behalf of a command or a timer.</summary>
internal readonly record struct Requester(Worker Worker, Run? Run)
{
    public static implicit operator Requester(Run run) => new(run.Worker, run);

    public static implicit operator Requester(Worker worker) => new(worker, null);
}
