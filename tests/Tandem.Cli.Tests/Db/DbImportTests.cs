using Tandem.Tests;

namespace Tandem.Cli.Tests;

public sealed class DbImportTests
{
    [Theory]
    [MemberData(nameof(DbShell.Engines), MemberType = typeof(DbShell))]
    public void Rows_are_appended_unless_they_are_to_replace(string engine)
    {
        using var shell = DbShell.WithTables(engine);

        Assert.Equal("peers: 2 rows imported\n", shell.Import("peers", "id,name,weight\n7,a,5\n9,b,").Output);
        Assert.Equal("peers: 1 row imported\n", shell.Import("PEERS", "name\nc").Output);
        Assert.Equal(
            ["7|a|0|5", "9|b|0|1", "10|c|0|1"], shell.Sql("select id, name, priority, weight from peers order by id"));
        Assert.Equal("peers: 1 row imported, in place of 3\n", shell.Import("peers", "name\na", "--replace").Output);
        Assert.Equal(["a"], shell.Sql("select name from peers"));
    }

    [Theory]
    [MemberData(nameof(DbShell.Engines), MemberType = typeof(DbShell))]
    public void The_optional_texts_of_a_rule_may_be_empty_though_they_have_no_default(string engine)
    {
        using var shell = DbShell.WithTables(engine);

        shell.Import("dialplan", "dpid,pr,match_op,match_exp,match_len,subst_exp,repl_exp\n1,1,0,112,0,,sos");
        shell.Import("dr_rules", "groupid,prefix,gwlist\n1,,\"1,2\"\n1,0044,3");

        Assert.Equal(["112||sos"], shell.Sql("select match_exp, coalesce(subst_exp, ''), repl_exp from dialplan"));
        Assert.Equal(["|1,2", "0044|3"], shell.Sql("select coalesce(prefix, ''), gwlist from dr_rules order by ruleid"));
    }

    [Theory]
    [MemberData(nameof(DbShell.Engines), MemberType = typeof(DbShell))]
    public void Text_stays_as_it_is(string engine)
    {
        using var shell = DbShell.WithTables(engine);

        shell.Import("peers", "name;sources\n0044;+44\n\"o'b\\\";\"'); drop table peers; --\"\"x\"\"\r\n@a:é?\"\n");

        Assert.Equal(
            ["0044|+44", "o'b\\|'); drop table peers; --\"x\"\n@a:é?"],
            shell.Sql("select name, sources from peers order by id"));
    }

    [Theory]
    [MemberData(nameof(DbShell.Engines), MemberType = typeof(DbShell))]
    public void No_text_is_taken_for_a_null_or_an_end(string engine)
    {
        using var shell = DbShell.WithTables(engine);

        shell.Import("peers", "name,uris\n\\N,\n\\.,\"a\tb\rc\"\nNULL,d");

        Assert.Equal(
            ["\\N|", "\\.|a\tb\rc", "NULL|d"],
            shell.Sql("select name, coalesce(uris, '') from peers order by id"));
    }

    [Theory]
    [MemberData(nameof(DbShell.Engines), MemberType = typeof(DbShell))]
    public void Each_bad_row_is_named_and_nothing_changes(string engine)
    {
        using var shell = DbShell.WithTables(engine);
        shell.Import("lcr_rule", "lcr_id,prefix\n1,kept");

        DbOutcome outcome = shell.Import(
            "lcr_rule",
            """
            Rules
            lcr_id,prefix,from_uri
            1,44,"two
            lines"
            1,12345678901234567,a
            one,45,a

            ,46,a
            1,4.42E+11,a
            1,47,a
            1,47,a
            1,48,a,b
            """,
            "--replace");

        Assert.Equal(1, outcome.Code);
        Assert.Equal(
            [
                "error: <stdin>, line 5, column prefix: too long: `12345678901234567` has 17 characters, and 16 fit",
                "error: <stdin>, line 6, column lcr_id: `one` is not a number",
                "error: <stdin>, line 8, column lcr_id: missing, and it has no default",
                "error: <stdin>, line 9, column prefix: `4.42E+11` is a number that a spreadsheet has cut short; "
                    + "format the column as text, and enter it again",
                "error: <stdin>, line 11, column lcr_id, prefix, from_uri: duplicate key: `1`, `47`, `a` is in the "
                    + "table, or on an earlier line",
                "error: <stdin>, line 12: cell 4, `b`, has no heading; quote a value that holds the separator",
                "  = 6 errors; lcr_rule is unchanged",
            ],
            outcome.ErrorLines);
        Assert.Equal(["kept"], shell.Sql("select prefix from lcr_rule"));
    }

    [Theory]
    [MemberData(nameof(DbShell.Engines), MemberType = typeof(DbShell))]
    public void A_duplicate_far_down_undoes_the_rows_above(string engine)
    {
        using var shell = DbShell.WithTables(engine);
        IEnumerable<string> rows =
            Enumerable.Range(1, 2500).Select(number => $"{(number == 2345 ? 7 : number)},p{number}");

        DbOutcome outcome = shell.Import("peers", string.Join('\n', ["id,name", .. rows]));

        Assert.StartsWith("error: <stdin>, line 2346, column id: duplicate key: `7`", outcome.Error);
        Assert.Equal(2, outcome.ErrorLines.Length);
        Assert.Equal(["0"], shell.Sql("select count(*) from peers"));
    }

    [Theory]
    [MemberData(nameof(TestDatabase.Engines), MemberType = typeof(TestDatabase))]
    public void An_operators_own_table_is_filled_by_its_types(string engine)
    {
        using var shell = new DbShell(engine);
        shell.Sql("""
            create table rates (
                prefix varchar(8) primary key, price decimal(8, 3) check (price < 100), since date, live boolean,
                number bigint, plan varchar(8) default 'basic')
            """);

        DbOutcome good = shell.Import("rates", "Prefix;Price;Since;Live;Number;Plan\n0049;0,125;2030-01-02;TRUE;+49301;");
        DbOutcome bad = shell.Import("rates", "prefix;price;since\n1;1,234;\n2;;01/02/2030\n3;200;");

        Assert.EndsWith("column number: it holds no text, so `+49301` loses its leading `+`\n", good.Error);
        Assert.Equal(
            ["0049|0.125|2030-01-02|49301|basic"],
            shell.Sql("select prefix, price, since, number, plan from rates where live"));
        Assert.Contains("line 2, column price: the comma in `1,234` may mark thousands or decimals", bad.Error);
        Assert.Contains("line 3, column since: `01/02/2030` is not a time", bad.Error);
        Assert.Contains("line 4: the database refuses it: ", bad.Error);
    }

    [Theory]
    [InlineData("adress", "ip_addr\n1", "there is no table `adress`; did you mean `address`?")]
    [InlineData("address", "ip_adr,grp\n1,1", "line 1: unknown column `ip_adr`; did you mean `ip_addr`?")]
    [InlineData("address", "IP address\n1", "line 1: unknown column `IP address`; did you mean `ip_addr`?")]
    [InlineData("address", "ip_addr,zzz\n1,1", "line 1: unknown column `zzz`; the columns are id, grp, ip_addr,")]
    [InlineData("address", "grp\n1", "line 1, column ip_addr: missing from the header")]
    [InlineData("address", "ip_addr,IP_ADDR\n1,2", "line 1, column ip_addr: the header has it twice")]
    [InlineData("address", "1,192.0.2.1", "line 1: there is no header that names a column")]
    [InlineData("address", "", "line 1: there is no header that names a column")]
    [InlineData("address", "ip_addr\na\nip_addr", "line 3: the header is repeated")]
    [InlineData("address", "ip_addr,tag\na,5\" b\nc,6\" d", "line 2: cell 2 has a quote that is not closed")]
    [InlineData("address", "ip_addr,tag\na,b\nc,\"d\ne,f", "line 3: cell 2 has a quote that is not closed")]
    [InlineData("address", "ip_addr;port\na;5.060", "`5.060` is not a number as it stands")]
    [InlineData("address", "ip_addr;port\na;1.5", "`1.5` is not a whole number")]
    [InlineData("address", "ip_addr;port\na;65536", "65536 is not from 0 to 65535")]
    [InlineData("address", "ip_addr;port\na;\u001b[2J", "`\\x1b[2J` is not a number")]
    [InlineData("address", "PK\u0003\u0004\0\0", "it is not text")]
    public void A_fault_is_named(string table, string csv, string wanted)
    {
        using var shell = DbShell.WithTables("sqlite");

        DbOutcome outcome = shell.Import(table, csv);

        Assert.Equal(1, outcome.Code);
        Assert.Contains(wanted, outcome.ErrorLines[0]);
    }

    [Fact]
    public void The_list_of_faults_has_an_end()
    {
        using var shell = DbShell.WithTables("sqlite");

        DbOutcome outcome = shell.Import("peers", "name\n" + string.Concat(Enumerable.Repeat("same\n", 5000)));

        Assert.Equal("  = stopped after 100 errors; peers is unchanged", outcome.ErrorLines[100]);
    }

    [Fact]
    public void A_text_table_is_written_as_Kamailio_reads_it()
    {
        using var shell = new DbShell("text");
        Directory.CreateDirectory(shell.Folder["db"]);
        string path = shell.Folder.Write("db/own", "id(int,auto) uri(str) q(double,null)\n4|a|\n");

        shell.Import("own", "uri;q\nsip:b|c;0,5", "--db-delim", "|");

        Assert.Equal("id(int,auto) uri(string) q(double,null)\n4|a|\n5|sip:b\\|c|0.50\n", File.ReadAllText(path));
        Assert.Equal([path], Directory.GetFiles(shell.Folder["db"]));
    }

    [Fact]
    public void A_table_that_cannot_roll_back_is_refused()
    {
        Assert.SkipUnless(TestDatabase.Available.Contains("mysql"), "TANDEM_MYSQL is not set");
        using var shell = new DbShell("mysql");
        shell.Sql("create table old (n integer) engine = MyISAM");

        Assert.StartsWith("error: old is a MyISAM table", shell.Import("old", "n\n1").Error);
    }

    [Fact]
    public void An_import_creates_no_database()
    {
        using var shell = new DbShell("sqlite");

        Assert.EndsWith("test.db; `tandem db init` creates it\n", shell.Import("address", "ip_addr\na").Error);
    }
}
