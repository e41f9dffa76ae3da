using Tandem.Tests;

namespace Tandem.Cli.Tests;

public sealed class DbInitTests
{
    [Theory]
    [MemberData(nameof(DbShell.Engines), MemberType = typeof(DbShell))]
    public void Each_table_is_created_with_its_version(string engine)
    {
        using var shell = new DbShell(engine);

        DbOutcome outcome = shell.Init();

        Assert.Equal(0, outcome.Code);
        Assert.Contains("lcr_rule_target  created\n", outcome.Output);
        Assert.Equal(
            [
                "version|1", "address|6", "trusted|6", "dispatcher|4", "lcr_gw|3", "lcr_rule|3", "lcr_rule_target|1",
                "usr_preferences|2", "peers|1", "dialog|7", "dialog_vars|1", "acc_cdrs|2",
                "subscriber|7", "domain|2", "domain_attrs|1", "dbaliases|1",
                "speed_dial|2", "grp|2", "re_grp|1", "location|9", "location_attrs|1", "acc|5", "missed_calls|4",
                "htable|2", "rtpengine|1", "rtpproxy|1",
                "dialplan|2", "mtree|1", "mtrees|2", "dr_gateways|3", "dr_rules|3", "dr_gw_lists|1", "dr_groups|2",
                "pl_pipes|1",
                "uacreg|5", "sip_trace|4",
            ],
            shell.Sql("select table_name, table_version from version order by id"));
    }

    [Theory]
    [MemberData(nameof(DbShell.Engines), MemberType = typeof(DbShell))]
    public void A_second_run_adds_only_what_is_missing(string engine)
    {
        using var shell = DbShell.WithTables(engine);
        shell.Import("address", "ip_addr\n192.0.2.1");
        shell.Sql("update version set table_version = 3 where table_name = 'dispatcher'");
        shell.Sql("delete from version where table_name = 'trusted'");

        DbOutcome outcome = shell.Init();

        Assert.DoesNotContain("created", outcome.Output);
        Assert.Contains("trusted          exists; its version was entered\n", outcome.Output);
        Assert.Equal(
            ["warning: dispatcher is not as a module may expect it: its version is 3, not 4"], outcome.ErrorLines);
        Assert.Equal(["1|1|192.0.2.1|32|0"], shell.Sql("select id, grp, ip_addr, mask, port from address"));
        Assert.Equal(["3"], shell.Sql("select table_version from version where table_name = 'dispatcher'"));
        Assert.Equal([$"{Data.Schema.StandardTables.All.Count}"], shell.Sql("select count(*) from version"));
    }

    [Theory]
    [MemberData(nameof(TestDatabase.Engines), MemberType = typeof(TestDatabase))]
    public void A_table_of_another_layout_is_given_no_version(string engine)
    {
        using var shell = new DbShell(engine);
        shell.Sql("create table address (grp integer, ip_addr varchar(20), street varchar(20))");

        DbOutcome outcome = shell.Init();

        Assert.EndsWith("it has no column mask, port, tag\n", outcome.Error);
        Assert.Empty(shell.Sql("select * from version where table_name = 'address'"));
    }

    [Theory]
    [InlineData("db init postgres://me:s3cr@t@127.0.0.1:1/x")]
    [InlineData("db init mysql://me:s3cr@t@127.0.0.1:1/x")]
    [InlineData("db init oracle://me:s3cr@t@127.0.0.1:1/x")]
    [InlineData("db init postgres://127.0.0.1:1/x?password=s3cr@t")]
    [InlineData("db init me:s3cr@t@127.0.0.1/x")]
    [InlineData("db postgres://me:s3cr@t@127.0.0.1:1/x")]
    [InlineData("db init a postgres://me:s3cr@t@127.0.0.1:1/x")]
    public void No_error_shows_the_password(string line)
    {
        DbOutcome outcome = DbShell.Run([], line.Split(' '));

        Assert.Equal(1, outcome.Code);
        Assert.StartsWith("error: ", outcome.Error);
        Assert.DoesNotContain("s3cr", outcome.Output + outcome.Error);
    }

    [Theory]
    [InlineData("-h", "Create tables, or load a CSV file")]
    [InlineData("db -h", "Create the tables that are missing")]
    [InlineData("db import --help", "--replace")]
    public void The_help_tells_of_the_verb(string line, string wanted)
    {
        DbOutcome outcome = DbShell.Run([], line.Split(' '));

        Assert.Equal(0, outcome.Code);
        Assert.Contains(wanted, outcome.Output);
    }
}
