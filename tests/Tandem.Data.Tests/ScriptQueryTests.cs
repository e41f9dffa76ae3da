using System.Buffers;
using System.Text;
using CsCheck;
using Tandem.Sip.Tests;
using static Tandem.Data.Tests.Marked;

namespace Tandem.Data.Tests;

/// <summary>In these queries «text» came from a message, ‹text› from a service, and ¬ is a transformation's escape.</summary>
public sealed class ScriptQueryTests
{
    private static readonly string[] Pieces =
        ["'", "\"", "\\", "`", "''", "\\'", "--", "-- ", "/*", "*/", "#", ";", "$$", "\n", " or 1=1", "?", "@a", "ë", "0"];

    private static readonly Gen<string> Hostile =
        Gen.Int[0, Pieces.Length - 1].Array[0, 8].Select(picks => string.Concat(picks.Select(pick => Pieces[pick])));

    public static TheoryData<string> Engines => TestDatabase.Engines;

    [Theory]
    [InlineData("sqlite", @"a = '«o'neil\»'", @"a = 'o''neil\'")]
    [InlineData("postgres", @"a = '«o'neil\»'", @"a = 'o''neil\'")]
    [InlineData("mysql", @"a = '«o'neil\»'", @"a = 'o''neil\\'")]
    [InlineData("postgres", @"a = E'«o'neil\»'", @"a = E'o''neil\\'")]
    [InlineData("postgres", @"a like'«\»'", @"a like'\'")]
    [InlineData("sqlite", "a = '‹o'neil›'", "a = 'o''neil'")]
    [InlineData("sqlite", "a = '«o''neil»'", "a = 'o''''neil'")]
    [InlineData("sqlite", "a = '«o»''«neil»'", "a = 'o''neil'")]
    [InlineData("sqlite", @"a = '«o»¬«'n»¬«""»¬«\»'", @"a = 'o''n""\'")]
    [InlineData("mysql", @"a = '«o»¬«'n»¬«\»¬«0»'", @"a = 'o''n\\\0'")]
    [InlineData("mysql", @"a = 'it\'s «'»'", @"a = 'it\'s '''")]
    [InlineData("mysql", @"a = '\«''»'", @"a = '\''''")]
    [InlineData("mysql", @"a = ""«'""\»""", @"a = ""'""""\\""")]
    [InlineData("sqlite", @"a = ""x'«a""»""", @"a = 'x''a""'")]
    [InlineData("sqlite", @"""a"" = 1", @"""a"" = 1")]
    [InlineData("postgres", @"from ""«a""b»""", @"from ""a""""b""")]
    [InlineData("mysql", "from `«a`b»`", "from `a``b`")]
    [InlineData("sqlite", "/* it's */ a = '«'»'", "/* it's */ a = ''''")]
    [InlineData("sqlite", "-- it's\na = '«'»'", "-- it's\na = ''''")]
    [InlineData("mysql", "# it's\na = '«'»'", "# it's\na = ''''")]
    [InlineData("postgres", "$x$it's$x$ || '«'»'", "$x$it's$x$ || ''''")]
    [InlineData("mysql", "/*«!*/ drop»*/ 1", "/*___ drop*/ 1")]
    [InlineData("sqlite", "1 -- «a\nb»", "1 -- a_b")]
    [InlineData("sqlite", "a in («1, -2,+3.5»)", "a in (1, -2,+3.5)")]
    [InlineData("sqlite", "from «calls» join t_«b» order by «c»", "from calls join t_b order by c")]
    [InlineData("mysql", "a = 0x«6f27»", "a = 0x6f27")]
    [InlineData("sqlite", "a in (‹'x', 'y'›) and b = '«'»'", "a in ('x', 'y') and b = ''''")]
    public void Outside_text_stays_a_value(string engine, string query, string sent)
    {
        var sql = new ArrayBufferWriter<byte>();

        Assert.Null(Statement.FromScript(Mark(query)).Write(DialectOf(engine), sql));
        Assert.Equal(sent, Encoding.UTF8.GetString(sql.WrittenSpan));
    }

    [Theory]
    [InlineData("sqlite", "pin = «pin»", "outside quotes")]
    [InlineData("sqlite", "pin = «1 or 1»", "outside quotes")]
    [InlineData("sqlite", "pin = 1«or»", "outside quotes")]
    [InlineData("sqlite", "a = 1-«-1» and b", "outside quotes")]
    [InlineData("mysql", "a = 1--« 1» and b", "outside quotes")]
    [InlineData("mysql", "/*! «drop» */", "outside quotes")]
    [InlineData("postgres", "a = «E»'x'", "outside quotes")]
    [InlineData("sqlite", "from «a; drop table b»", "outside quotes")]
    [InlineData("sqlite", "a = '«x»", "never closed")]
    [InlineData("sqlite", "[«a]»]", "cannot be escaped")]
    [InlineData("postgres", "$$«$$»$$", "cannot be escaped")]
    [InlineData("postgres", "a = '«\0»'", "NUL")]
    [InlineData("sqlite", "a = '¬«0»'", "NUL")]
    [InlineData("sqlite", " ", "empty")]
    public void A_query_that_cannot_be_made_safe_is_refused(string engine, string query, string reason) =>
        Assert.Contains(reason, Statement.FromScript(Mark(query)).Write(DialectOf(engine), new ArrayBufferWriter<byte>()));

    [Theory]
    [MemberData(nameof(Engines))]
    public void Any_text_comes_back_from_the_engine_as_it_went_in(string engine)
    {
        using var database = new TestDatabase(engine);
        using Connection connection = database.Open();

        AssertRoundTrips(connection);
    }

    [Fact]
    public void The_same_holds_where_postgres_reads_backslashes()
    {
        Assert.SkipUnless(TestDatabase.Available.Contains("postgres"), "TANDEM_POSTGRES is not set");
        using var database = new TestDatabase("postgres");
        database.Run($"alter database {database.Run("select current_database()")[0]} set standard_conforming_strings = off");
        using Connection connection = database.Open();

        Assert.True(connection.Dialect.HasBackslashEscapes);
        AssertRoundTrips(connection);
    }

    private static void AssertRoundTrips(Connection connection) => Gen.Select(Hostile, Hostile).ForAll(
        texts =>
        {
            (string first, string second) = texts;
            string escaped = string.Concat(second.Select(letter => "'\"\\".Contains(letter) ? $"¬«{letter}»" : $"«{letter}»"));
            List<string> values = [];
            void Add(Row row) => values.AddRange(Enumerable.Range(0, row.Count).Select(row.String));

            connection.Execute(
                Statement.FromScript(Mark($"select /* «{second}» */ '«{first}»', 'it''s {escaped}', '‹{second}›' -- «{first}»")),
                Add);
            connection.Execute($"select {first}", Add);

            Assert.Equal([first, $"it's {second}", second, first], values);
        },
        count: 300);

    private static SqlDialect DialectOf(string engine) =>
        engine switch { "sqlite" => SqlDialect.Sqlite, "postgres" => SqlDialect.Postgres, _ => SqlDialect.MySql };
}
