using Tandem.Data;
using Tandem.Data.TextFiles;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Tests.Data;

/// <summary>What flows cannot show of <c>db_text</c>: its files.</summary>
public sealed class TextTableTests : IDisposable
{
    private const string Columns = "id(int,auto) name(string) q(double,null)\n";

    private readonly string _folder = Directory.CreateTempSubdirectory("tandem-text-").FullName;

    private string People => Path.Combine(_folder, "people");

    [Theory]
    [InlineData("\uFEFFid(int,auto) name(str) q(double,null)\r\n1:ann:0.5\r\n")]
    [InlineData("\n id( INT , auto )\tname (s) q(double,null) \n\n 1 :ann: .5 \n \n")]
    [InlineData(Columns + ":ann:0.5:")]
    public void A_file_reads_the_same_however_it_was_saved(string content)
    {
        using MemoryServer server = Start(content);

        Assert.Equal("id\tname\tq\n1\tann\t0.5\n\ntotal rows 1 / 1", Query(server, "select * from people"));
    }

    [Theory]
    [InlineData("", "1: the line of columns is missing")]
    [InlineData("id(int) name\n", "1: `name` is not `name(type)`")]
    [InlineData("id(float)\n", "1: `float` is no type")]
    [InlineData("id(str,auto)\n", "1: `id` cannot be `auto`")]
    [InlineData("id(int) ID(int)\n", "1: the column `ID` is declared twice")]
    [InlineData(Columns + "1:a\n\nx:b\n", "4: id is `x`, which is not a number")]
    [InlineData(Columns + "1::1\n", "2: name is empty")]
    [InlineData(Columns + "1:a:1:b\n", "2: there are over 3 fields")]
    [InlineData(Columns + "1:a\\qb\n", "2: a backslash starts no escape")]
    [InlineData(Columns + "1:a\\", "2: a backslash starts no escape")]
    public void A_bad_file_is_named_with_its_line(string content, string wanted)
    {
        using MemoryServer server = Start(content);

        Assert.Equal("error executing sql statement", Query(server, "select * from people"));
        Assert.Contains($"{People}:{wanted}", Logged(server));
    }

    [Fact]
    public void Changes_are_written_when_the_server_stops_and_outlast_a_new_config()
    {
        using (MemoryServer server = Start(Columns + "1:a\\0\\tb\\\\:0.345\n"))
        {
            Query(server, "insert into people (name, q) values (\"say \"\"it's\"\": x\", 2)");
            server.Load(Config(""));
            Assert.DoesNotContain("say", File.ReadAllText(People));
        }

        Assert.Equal(Columns + "2:say \"it's\"\\: x:2.00\n1:a\\0\\tb\\\\:0.345\n", File.ReadAllText(People));
        Assert.Equal([People], Directory.GetFiles(_folder));
    }

    [Fact]
    public void A_table_that_was_only_read_is_not_written()
    {
        using (MemoryServer server = Start("id(int)\r\n1\r\n"))
        {
            Assert.Equal("0 affected rows", Query(server, "delete from people where id = 2"));
        }

        Assert.Equal("id(int)\r\n1\r\n", File.ReadAllText(People));
    }

    [Fact]
    public void What_is_written_can_be_read_again()
    {
        using MemoryServer server = Start(Columns + "1:ann\n");

        Assert.Equal("error executing sql statement", Query(server, "update people set q = 'much'"));
        Assert.Equal("error executing sql statement", Query(server, "update people set id = 1.5"));
        Query(server, "update people set name = ''");
        server.Call("db_text.dump");

        Assert.Equal("id(int,auto) name(string,null) q(double,null)\n1::\n", File.ReadAllText(People));
    }

    [Fact]
    public void A_dump_keeps_a_file_that_someone_else_has_changed()
    {
        using MemoryServer server = Start(Columns + "1:ann\n");
        Query(server, "delete from people");
        File.WriteAllText(People, Columns + "1:edited\n");

        server.Call("db_text.dump");

        Assert.Equal(Columns, File.ReadAllText(People));
        Assert.Equal(Columns + "1:edited\n", File.ReadAllText(People + ".replaced"));
        Assert.Contains("people.replaced", Logged(server));
    }

    [Fact]
    public void A_dump_that_fails_can_be_repeated()
    {
        using MemoryServer server = Start(Columns + "1:ann\n");
        Query(server, "delete from people");
        Directory.Delete(_folder, recursive: true);

        Assert.Contains("cannot write", Assert.Throws<RpcException>(() => server.Call("db_text.dump")).Message);
        Directory.CreateDirectory(_folder);
        server.Call("db_text.dump");

        Assert.Equal(Columns, File.ReadAllText(People));
    }

    [Fact]
    public void A_file_that_goes_bad_does_not_cost_the_table()
    {
        using MemoryServer server = Start(Columns + "1:ann\n", "modparam(\"db_text\", \"db_mode\", 1)");
        Query(server, "select name from people");

        File.WriteAllText(People, Columns + "one:ben\n");
        Assert.Contains("ann", Query(server, "select name from people"));
        Assert.Contains($"{People}:2: id is `one`", Logged(server));
        Assert.Contains("ann", Query(server, "select name from people"));
        Assert.Empty(Logged(server));

        File.WriteAllText(People, Columns + "1:benjamin\n");
        Assert.Contains("benjamin", Query(server, "select name from people"));
    }

    [Fact]
    public void A_file_that_goes_bad_fails_a_modules_reload()
    {
        File.WriteAllText(People, Columns + "1:ann\n");
        using var folder = new TextFolder(_folder, _ => { });
        var driver = new TextDriver(new DatabaseUrl("text", _folder), new() { FollowsFiles = true }, _ => folder);
        using var reader = new TableReader(driver.Open(), driver.Url, "version");
        Assert.Equal(["id", "name", "q"], reader.ColumnsOf("people"));

        File.WriteAllText(People, Columns + "one:ben\n");

        var error = Assert.Throws<DatabaseException>(() => reader.Read("people", ["name"], _ => { }));
        Assert.Contains($"{People}:2: ", error.Message);
    }

    [Theory]
    [InlineData("begin", "take only select")]
    [InlineData("create table other (a)", "take only select")]
    [InlineData("drop table people", "take only select")]
    [InlineData("attach ':memory:' as other", "take only select")]
    [InlineData("select * from `./people`", "no such table")]
    public void What_a_file_cannot_hold_is_refused(string sql, string wanted)
    {
        using MemoryServer server = Start(Columns);

        Query(server, sql);

        Assert.Contains(wanted, Logged(server));
    }

    [Fact]
    public void Tables_can_be_joined()
    {
        using MemoryServer server = Start(Columns + "1:ann\n");
        File.WriteAllText(Path.Combine(_folder, "desks"), "owner(str) ext(int)\nANN:201\n");

        Assert.StartsWith("ext\n201\n", Query(server, "select ext from people, desks where name = owner"));
    }

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    private static string Query(MemoryServer server, string sql) => server.Call("db_text.query", sql).ToString();

    private static string Logged(MemoryServer server) =>
        string.Join('\n', server.TakeLog().Select(entry => entry.ToString()));

    private MemoryServer Start(string people, string settings = "")
    {
        File.WriteAllText(People, people);
        return MemoryServer.Start(Config(settings), ModuleCatalog.Parts());
    }

    private string Config(string settings) => $$"""
        loadmodule "db_text"
        modparam("db_text", "default_connection", "text://{{_folder}}")
        {{settings}}
        request_route { exit; }
        """;
}
