namespace Tandem.Data.Tests;

public sealed class TableReaderTests
{
    private const string Tables = """
        create table version (table_name varchar(32), table_version integer);
        insert into version values ('trunks', 2);
        create table trunks (id integer, name varchar(32), port varchar(8), big bigint);
        insert into trunks values (1, 'Zoë', '5060', 442079460000), (2, null, 'x', null)
        """;

    public static TheoryData<string> Engines => TestDatabase.Engines;

    [Theory]
    [MemberData(nameof(Engines))]
    public void Values_are_read_alike_and_a_bad_row_is_named(string engine)
    {
        using var database = new TestDatabase(engine);
        using TableReader reader = Open(database);
        List<string> rows = [];

        var error = Assert.Throws<DatabaseException>(() => reader.Read(
            "trunks", ["id", "name", "port", "big"], row => rows.Add($"{row.Keep(1)} {row.Integer(2)} {row.Integer(3)}")));

        Assert.Equal(["Zoë 5060 442079460000"], rows);
        Assert.StartsWith("table trunks of ", error.Message);
        Assert.EndsWith("the row with id=2, port=x: port is `x`, which is no whole number", error.Message);
        Assert.DoesNotContain(":tandem@", error.Message);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void A_version_must_be_listed_and_accepted(string engine)
    {
        using var database = new TestDatabase(engine);
        using TableReader reader = Open(database);

        Assert.Equal(2, reader.CheckVersion("trunks", 1, 2));
        Assert.EndsWith(
            "has version 2, and must have version 3",
            Assert.Throws<DatabaseException>(() => reader.CheckVersion("trunks", 3)).Message);
        Assert.Contains("has no row in version", Assert.Throws<DatabaseException>(() => reader.CheckVersion("o'", 3)).Message);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void A_missing_table_has_no_columns_and_a_missing_column_is_an_error(string engine)
    {
        using var database = new TestDatabase(engine);
        using TableReader reader = Open(database);

        Assert.Empty(reader.ColumnsOf("nothing"));
        Assert.Equal(["big", "id", "name", "port"], reader.ColumnsOf("trunks").Order());
        Assert.Contains("colour", Assert.Throws<DatabaseException>(() => reader.Read("trunks", ["colour"], _ => { })).Message);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void Tables_are_read_as_of_one_moment(string engine)
    {
        using var database = new TestDatabase(engine);
        if (engine == "sqlite")
        {
            database.Run("pragma journal_mode = wal");
        }

        using TableReader reader = Open(database);
        reader.CheckVersion("trunks", 2);
        database.Run("delete from trunks");
        int rows = 0;

        reader.Read("trunks", ["id"], _ => rows++);

        Assert.Equal(2, rows);
    }

    [Fact]
    public void Values_of_mysql_that_fit_no_type_of_ours_keep_their_text()
    {
        Assert.SkipUnless(TestDatabase.Available.Contains("mysql"), "TANDEM_MYSQL is not set");
        using var database = new TestDatabase("mysql");

        Assert.Equal(
            ["-100:00:01|123456789012345678901234567890123456|18446744073709551615|0000-00-00"],
            database.Run("""
                select cast('-100:00:01' as time), 123456789012345678901234567890123456, 18446744073709551615,
                    cast('0000-00-00' as date)
                """));
    }

    private static TableReader Open(TestDatabase database)
    {
        database.Run(Tables);
        return new TableReader(database.Open(), DatabaseUrl.Parse(database.Url).OrThrow(), "version");
    }
}
