namespace Tandem.Data;

internal enum EnclosureKind
{
    None,

    /// <summary>A literal or a name, in which a doubled quote stands for itself.</summary>
    Quoted,

    /// <summary>SQLite's <c>[name]</c> or PostgreSQL's <c>$tag$text$tag$</c>, in which nothing can be escaped.</summary>
    Raw,
    Comment,
}

/// <summary>A stretch of SQL in which words mean nothing.</summary>
/// <param name="opening">The length of what opens it.</param>
internal readonly ref struct Enclosure(
    EnclosureKind kind, int opening, ReadOnlySpan<byte> closing, bool hasBackslashes = false)
{
    public EnclosureKind Kind { get; } = kind;

    public int Opening { get; } = opening;

    public ReadOnlySpan<byte> Closing { get; } = closing;

    public bool HasBackslashes { get; } = hasBackslashes;
}

/// <summary>Finds literals, quoted names and comments as each engine does.</summary>
internal static class SqlLexer
{
    public static bool IsInWord(byte letter) =>
        char.IsAsciiLetterOrDigit((char)letter) || letter is (byte)'_' or (byte)'$' or > 127;

    /// <summary>What opens at the start of <paramref name="rest"/>.</summary>
    public static Enclosure Opens(ReadOnlySpan<byte> before, ReadOnlySpan<byte> rest, SqlDialect dialect)
    {
        Engine engine = dialect.Engine;
        return (char)rest[0] switch
        {
            '\'' => new(EnclosureKind.Quoted, 1, "'"u8, dialect.HasBackslashEscapes || FollowsE(before, engine)),
            '"' => new(EnclosureKind.Quoted, 1, "\""u8, IsMySqlString(dialect) && dialect.HasBackslashEscapes),
            '`' when engine != Engine.Postgres => new(EnclosureKind.Quoted, 1, "`"u8),
            '[' when engine == Engine.Sqlite => new(EnclosureKind.Raw, 1, "]"u8),
            '$' when engine == Engine.Postgres && !EndsInWord(before) => DollarQuote(rest),
            '#' when engine == Engine.MySql => new(EnclosureKind.Comment, 1, "\n"u8),
            '-' when OpensLineComment(rest, engine) => new(EnclosureKind.Comment, 2, "\n"u8),
            '/' when OpensBlockComment(rest, engine) => new(EnclosureKind.Comment, 2, "*/"u8),
            _ => default,
        };
    }

    /// <summary>The length of an enclosure at the start of the text, or of all the text if it is left open.</summary>
    public static int LengthOf(Enclosure enclosure, ReadOnlySpan<byte> text)
    {
        for (int at = enclosure.Opening; at < text.Length; at++)
        {
            if (enclosure.HasBackslashes && text[at] == '\\')
            {
                at++;
            }
            else if (text[at..].StartsWith(enclosure.Closing))
            {
                return at + enclosure.Closing.Length;
            }
        }

        return text.Length;
    }

    /// <summary>Where the enclosure, the word or else the one byte ends that begins at an offset.</summary>
    public static int EndOfToken(ReadOnlySpan<byte> sql, int start, SqlDialect dialect, out bool isWord)
    {
        Enclosure enclosure = Opens(sql[..start], sql[start..], dialect);
        isWord = enclosure.Kind == EnclosureKind.None && IsInWord(sql[start]);
        int end = start + (enclosure.Kind == EnclosureKind.None ? 1 : LengthOf(enclosure, sql[start..]));
        while (isWord && end < sql.Length && IsInWord(sql[end]))
        {
            end++;
        }

        return end;
    }

    public static bool EndsInWord(ReadOnlySpan<byte> text) => !text.IsEmpty && IsInWord(text[^1]);

    private static bool IsMySqlString(SqlDialect dialect) => dialect is { Engine: Engine.MySql, HasAnsiQuotes: false };

    private static bool FollowsE(ReadOnlySpan<byte> before, Engine engine) =>
        engine == Engine.Postgres && before is [.. var earlier, (byte)'e' or (byte)'E'] && !EndsInWord(earlier);

    private static bool OpensLineComment(ReadOnlySpan<byte> rest, Engine engine) =>
        rest.StartsWith("--"u8) && (engine != Engine.MySql || (rest.Length > 2 && rest[2] <= ' '));

    // MySQL runs what stands in a comment that starts with an exclamation mark.
    private static bool OpensBlockComment(ReadOnlySpan<byte> rest, Engine engine) =>
        rest.StartsWith("/*"u8)
        && (engine != Engine.MySql || !(rest.StartsWith("/*!"u8) || rest.StartsWith("/*M!"u8)));

    private static Enclosure DollarQuote(ReadOnlySpan<byte> rest)
    {
        int end = 1;
        while (end < rest.Length && rest[end] != '$' && IsInWord(rest[end]))
        {
            end++;
        }

        bool isTag = end < rest.Length && rest[end] == '$' && !char.IsAsciiDigit((char)rest[1]);
        return isTag ? new(EnclosureKind.Raw, end + 1, rest[..(end + 1)]) : default;
    }
}
