namespace Tandem.Data.Servers;

/// <summary>Follows a connection's statements to know if a transaction is open, which the libraries do not tell.</summary>
internal sealed class TransactionWatch(SqlDialect dialect)
{
    private bool _commitsByHand;

    public bool IsOpen { get; private set; }

    /// <summary>Whether it may hold a lock or a mode that only closing the connection is sure to end.</summary>
    public bool HasChangedSession { get; private set; }

    public void Note(ReadOnlySpan<byte> sql, bool succeeded)
    {
        if (SqlWords.IsSingleSelect(sql))
        {
            return;
        }

        List<List<string>> statements = SqlWords.Leading(sql, dialect);
        foreach (List<string> words in statements)
        {
            if (words is ["begin", "not", "atomic", ..])
            {
                continue;
            }

            if (words is ["begin", ..] or ["start", "transaction", ..] or ["xa", "start" or "begin", ..])
            {
                IsOpen = true;
            }
            else if (Ends(words))
            {
                // After a failure among several, it is not known which ran.
                IsOpen &= !succeeded && (statements.Count > 1 || dialect.Engine == Engine.MySql);
            }
            else if (words is ["set", ..] && words.IndexOf("autocommit") is > 0 and var at)
            {
                _commitsByHand = words.ElementAtOrDefault(at + 1) is not ("1" or "on" or "true");
                IsOpen &= _commitsByHand;
                HasChangedSession = true;
            }
            else
            {
                IsOpen |= _commitsByHand;
                HasChangedSession |= dialect.Engine == Engine.MySql && words is ["lock", ..];
            }
        }
    }

    private static bool Ends(List<string> words) =>
        words is ["commit" or "rollback" or "end" or "abort", ..] or ["xa", "commit" or "rollback", ..]
        && !words.Contains("to")
        && (!words.Contains("chain") || words.Contains("no"));
}
