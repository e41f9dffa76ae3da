using Tandem.Data;

namespace Tandem.Proxy;

/// <summary>What a trace is told of a query.</summary>
internal static class QueryNotes
{
    public static void Add(Run run, Statement statement, QueryResult result)
    {
        foreach ((int column, string name) in result.Columns.Index())
        {
            for (int row = 0; SecretNames.Covers(name) && row < result.Rows; row++)
            {
                run.Conceal(result[row, column]);
            }
        }

        string outcome = (result.Columns.Length, result.Rows) switch
        {
            (0, _) => $"changed {result.Affected} row{(result.Affected == 1 ? "" : "s")}",
            (_, 0) => "gave no row",
            (_, 1) => $"gave {FirstRow(result)}",
            _ => $"gave {result.Rows} rows, first {FirstRow(result)}",
        };
        run.Note($"{statement}");
        run.Note(outcome);
    }

    private static string FirstRow(QueryResult result) =>
        $"({string.Join(", ", result.Columns.Select((name, column) => $"{name}={result[0, column]}"))})";
}
