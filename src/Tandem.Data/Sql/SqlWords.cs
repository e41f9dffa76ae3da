using System.Text;

namespace Tandem.Data;

/// <summary>Tells from their words what statements do.</summary>
internal static class SqlWords
{
    private const int LeadingWords = 6;

    /// <summary>Errs on the side of false.</summary>
    public static bool IsSingleSelect(ReadOnlySpan<byte> sql)
    {
        sql = sql.Trim(" \t\r\n;("u8);
        return StartsWith(sql, "select"u8) && !sql.Contains((byte)';');
    }

    public static bool StartsWith(ReadOnlySpan<byte> sql, ReadOnlySpan<byte> word) =>
        sql.Length >= word.Length
        && Ascii.EqualsIgnoreCase(sql[..word.Length], word)
        && (sql.Length == word.Length || !SqlLexer.IsInWord(sql[word.Length]));

    /// <summary>Where each statement lies, without its semicolon.</summary>
    public static List<Range> Split(ReadOnlySpan<byte> sql, SqlDialect dialect)
    {
        List<Range> statements = [];
        int start = 0;
        for (int at = 0; at < sql.Length;)
        {
            if (sql[at] == ';')
            {
                statements.Add(start..at);
                start = at + 1;
            }

            Enclosure enclosure = SqlLexer.Opens(sql[..at], sql[at..], dialect);
            at += enclosure.Kind == EnclosureKind.None ? 1 : SqlLexer.LengthOf(enclosure, sql[at..]);
        }

        return [.. statements, start..];
    }

    /// <summary>The first words of each statement, in lower case, without literals and comments.</summary>
    public static List<List<string>> Leading(ReadOnlySpan<byte> sql, SqlDialect dialect)
    {
        List<List<string>> statements = [[]];
        for (int at = 0; at < sql.Length;)
        {
            int end = SqlLexer.EndOfToken(sql, at, dialect, out bool isWord);
            if (sql[at] == ';')
            {
                statements.Add([]);
            }
            else if (isWord && statements[^1].Count < LeadingWords)
            {
                statements[^1].Add(Encoding.UTF8.GetString(sql[at..end]).ToLowerInvariant());
            }

            at = end;
        }

        statements.RemoveAll(words => words.Count == 0);
        return statements;
    }
}
