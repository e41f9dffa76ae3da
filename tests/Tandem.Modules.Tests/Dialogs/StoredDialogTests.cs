using Tandem.Data;
using Tandem.Data.Schema;
using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Tests.Player;
using Tandem.Tests;
using static Tandem.Modules.Tests.Dialogs.TrackedCall;

namespace Tandem.Modules.Tests.Dialogs;

public sealed class StoredDialogTests : IDisposable
{
    private const string SaysEnd =
        """event_route[dialog:end] { if (dlg_isflagset(31)) probe_say("end $dlg(callid) $dlg_var(user)"); }""";

    private TestDatabase _database;
    private MemoryServer _server;

    public static TheoryData<string> Engines => TestDatabase.Engines;

    public static IEnumerable<TheoryDataRow<string, int>> EnginesAndModes =>
        from engine in TestDatabase.Available
        from mode in Enumerable.Range(1, 3)
        select new TheoryDataRow<string, int>(engine, mode);

    public void Dispose()
    {
        _server?.Dispose();
        _database?.Dispose();
    }

    [Theory]
    [MemberData(nameof(EnginesAndModes))]
    public void A_call_outlasts_a_restart_with_its_variables_profiles_and_record(string engine, int mode)
    {
        Create(engine);
        Restart(mode);
        TrackedCall call = Establish(_server, "lasting", "o'+b");
        Establish(_server, "ended").HangUp(_server);
        _server.Answer(new TrackedCall(_server, "ringing").Invite, "180 Ringing");
        _server.Wait(6000);

        Restart(mode);
        Assert.Equal(["lasting|4"], Rows());
        Assert.Equal("1", $"{_server.Call("dlg.profile_get_size", "user", "o'+b")}");
        call.HangUp(_server);
        Assert.Equal(["end lasting o'+b"], _server.TakeSaid());

        Restart(mode);
        Assert.Empty(Rows());
        Assert.Equal(["0"], _database.Run("select count(*) from dialog_vars"));
        Assert.Equal(["1"], _database.Run("select count(*) from acc_cdrs where duration > 6 and end_time > start_time"));
    }

    [Fact]
    public void In_mode_1_an_ACK_is_stored_before_the_script_goes_on()
    {
        Create("sqlite");
        Restart(1, $"""
            loadmodule "sqlops"
            modparam("sqlops", "sqlcon", "db=>{_database.Url}")
            """, """sql_query("db", "select state from dialog", "r"); probe_say("state $dbr(r=>[0,0])");""");

        Establish(_server, "call");
        _server.Wait(100);

        Assert.Equal(["state 4"], _server.TakeSaid());
    }

    [Fact]
    public void Mode_2_writes_only_at_its_period()
    {
        Create("sqlite");
        Restart(2);
        Establish(_server, "call");
        _server.Wait(1000);
        Assert.Empty(Rows());

        _server.Wait(60_000);

        Assert.Equal(["call|4"], Rows());
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void Calls_go_on_while_the_table_is_away_and_are_written_when_it_is_back(string engine)
    {
        Create(engine);
        Restart(1);
        TrackedCall before = Establish(_server, "before");
        _server.Wait(100);
        _database.Run("alter table dialog rename to away");

        before.HangUp(_server);
        Establish(_server, "during");
        _server.Wait(10_000);
        Assert.Single(_server.TakeSaid(), line => line.Contains("changes wait", StringComparison.Ordinal));
        _database.Run("alter table away rename to dialog");
        _server.Wait(2000);

        Assert.Equal(["during|4"], Rows());
    }

    [Fact]
    public void A_row_that_the_table_refuses_costs_no_other()
    {
        Create("sqlite");
        _database.Run(
            "create trigger no before insert on dialog when new.callid = 'bad' begin select raise(abort, 'no'); end");
        Restart(1);

        Array.ForEach(["one", "bad", "two"], callId => Establish(_server, callId));
        _server.Wait(100);

        Assert.Equal(["one|4", "two|4"], Rows());
        Assert.Contains(_server.Log, entry => entry.Text.Contains("refuses the call bad", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("update dialog set state = 9 where callid = 'bad'", 1, "state is 9")]
    [InlineData("update dialog set xdata = '{\"profiles\":[{\"na' where callid = 'bad'", 2, "without its profiles")]
    public void A_bad_row_is_named_and_the_others_are_loaded(string damage, int loaded, string remark)
    {
        Create("sqlite");
        Restart(1);
        Array.ForEach(["good", "bad"], callId => Establish(_server, callId));
        _server.Wait(100);
        _database.Run(damage);

        Restart(1);

        Assert.Equal(loaded, _server.Count("active_dialogs"));
        Assert.Contains(_server.Log, entry => entry.Text.Contains(remark, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(1, 1)]
    public void With_dlg_filter_mode_another_server_s_call_is_left_to_it(int filterMode, int rowsLeft)
    {
        Create("sqlite");
        Restart(1);
        Establish(_server, "call");
        _server.Wait(100);
        _database.Run("update dialog set caller_sock = 'udp:127.0.0.9:5060', timeout = start_time + 30");

        Restart(1, $"""modparam("dialog", "dlg_filter_mode", {filterMode})""");
        _server.Wait(60_000);

        Assert.Equal((rowsLeft, 1 - rowsLeft), (Rows().Length, _server.TakeSaid().Length));
    }

    private void Create(string engine)
    {
        _database = new TestDatabase(engine);
        using Catalog catalog = Catalog.Open(DatabaseUrl.Parse(_database.Url).OrThrow(), creates: true);
        Initializer.Run(catalog);
    }

    private string[] Rows() => _database.Run("select callid, state from dialog order by callid");

    private void Restart(int mode, string parameters = "", string within = "")
    {
        var options = new MemoryServerOptions();
        var next = new MemoryServer(ProbeModule.Catalog, options with { Server = options.Server with { Workers = 2 } });
        next.Network.StartDate = _server?.Network.UtcNow.AddSeconds(1) ?? next.Network.StartDate;
        _server?.Dispose();
        _server = next;
        _server.Load(Phones.Config(Routes($"""
            loadmodule "{_database.Module}"
            loadmodule "acc"
            modparam("dialog|acc", "db_url", "{_database.Url}")
            modparam("dialog", "db_mode", {mode})
            modparam("acc", "cdr_enable", 1)
            modparam("acc", "cdr_log_enable", 0)
            modparam("acc", "cdrs_table", "acc_cdrs")
            {parameters}
            """, "dlg_setflag(31);", within) + SaysEnd));
    }
}
