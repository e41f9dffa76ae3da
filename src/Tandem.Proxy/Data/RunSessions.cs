using Tandem.Data;

namespace Tandem.Proxy;

/// <summary>The connection that a run holds to each database, from its first query to its end.</summary>
internal sealed class RunSessions : RunState
{
    private const int MaxSpares = 8;

    private readonly Stack<QueryResult> _spares = new();
    private readonly List<Session> _sessions = [];
    private readonly Dictionary<Session, string> _begunAt = [];
    private RoutingProgram? _program;

    /// <summary>Keeps a result for a later query to fill. Nothing may still refer to it or its texts.</summary>
    public void Recycle(QueryResult? result)
    {
        if (result is { IsReusable: true } && _spares.Count < MaxSpares)
        {
            _spares.Push(result);
        }
    }

    public QueryResult? TakeSpare() => _spares.TryPop(out QueryResult? spare) ? spare : null;

    public Session For(Run run, Database database)
    {
        if (_program != run.Program)
        {
            _program = run.Program;
            _sessions.Clear();
        }

        foreach (Session session in _sessions)
        {
            if (session.Database == database)
            {
                return session;
            }
        }

        _sessions.Add(new Session(database, run.Worker.Loop));
        return _sessions[^1];
    }

    public void NoteBegin(Session session, Run run) =>
        _begunAt[session] = $"{run.Place?.Span}: the transaction of call {run.TextOf(run.Message.CallId)}";

    public override void Reset()
    {
        foreach (Session session in _sessions)
        {
            if (session.InTransaction)
            {
                _program!.Server.Log.Write(
                    LogLevel.Error,
                    "core",
                    $"{_begunAt.GetValueOrDefault(session)} on {session.Database} was left open, and is rolled back");
            }

            session.End();
        }

        _begunAt.Clear();
    }
}
