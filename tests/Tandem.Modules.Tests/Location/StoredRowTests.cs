using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Usrloc;
using Tandem.Proxy.Rpc;
using Tandem.Script.Values;
using Tandem.Tests;

namespace Tandem.Modules.Tests.Location;

/// <summary>What rows hold, and what is made of them.</summary>
public sealed class StoredRowTests
{
    private const string Instance = "+sip.instance=\"<urn:uuid:1>\"";

    private static readonly string[] Counters = ["ul.db_users", "ul.db_contacts", "ul.db_expired_contacts"];

    public static MatrixTheoryData<string, int> EnginesAndModes => new([.. TestDatabase.Available, "text"], [1, 2, 3]);

    [Theory]
    [MemberData(nameof(EnginesAndModes))]
    public void Every_detail_of_a_binding_survives_a_restart(string engine, int mode)
    {
        const string Parameters = """
            modparam("usrloc", "use_domain", 1)
            modparam("usrloc", "xavp_contact", "ul")
            modparam("registrar", "use_path", 1)
            modparam("registrar", "path_mode", 0)
            """;
        const string Headers = """
            Path: <sip:127.0.0.9;lr>
            Allow: INVITE, BYE
            User-Agent: '); drop table location; -- \ "é":
            X-Note: it's \ here
            """;
        using var site = new StoredSite(engine, mode, Parameters);
        site.Register("o'neil", $"<sip:a@10.0.0.1>;q=0.25;{Instance};reg-id=2;received=\"sip:192.0.2.1:7\"", Headers);
        site.Register("o'neil", "<sip:b@10.0.0.2>;expires=5");
        site.Register("o'neil", "<sip:b@10.0.0.2>;expires=90");
        site.Server.Call("ul.add", "location", "o'neil@example.test", "sip:c@10.0.0.3", 0, 0.1, ".", 0, 1L << 31, 0);
        site.Register("gone", "<sip:d@10.0.0.4>");
        site.Server.Call("ul.flush");
        site.Register("gone", "*", "Expires: 0\nX-Note: none");
        object[] before = Details(site, "o'neil@example.test");

        site.Restart(mode, Parameters);

        Assert.Equal(3, before.Length);
        Assert.Equal(before, Details(site, "o'neil@example.test"));
        Assert.Equal(@"1 sip:a@10.0.0.1 it's \ here", site.Lookup("o'neil"));
        Assert.StartsWith("-1 ", site.Lookup("gone"));
        Assert.Equal(["1", "3", "0"], Counts(site));

        site.Server.Wait(89_000);
        Assert.Equal(["1", "2", "1"], Counts(site));
        site.Server.Wait(31_000);
        Assert.Equal(["1", "2", "0"], Counts(site));
    }

    [Fact]
    public void A_time_at_noon_is_read_though_SQLite_holds_it_as_a_whole_number()
    {
        using var site = new StoredSite("sqlite", 1);
        site.Register("bob", "<sip:a@10.0.0.1>;expires=86400");
        Assert.Equal(["integer"], site.Database.Run("select typeof(expires) from location"));

        site.Restart(1);

        Assert.StartsWith("1 sip:a@10.0.0.1", site.Lookup("bob"));
    }

    [Theory]
    [InlineData("contact = 'sip:a@h' || char(13, 10) || 'X: 1'", "contact holds a line end")]
    [InlineData("path = '<sip:p;lr>' || char(10) || 'X: 1'", "path holds a line end")]
    [InlineData("ruid = ''", "needs a ruid")]
    [InlineData("cseq = 'many'", "cseq is `many`")]
    [InlineData("user_agent = hex(zeroblob(5000))", "within 8192 bytes")]
    public void A_bad_row_is_named_and_costs_no_other(string damage, string complaint)
    {
        using var site = new StoredSite("sqlite", 1);
        site.Register("ann", "<sip:ann@10.0.0.1>");
        site.Register("bob", "<sip:bob@10.0.0.2>");
        site.Database.Run($"update location set {damage} where username = 'ann'");

        site.Restart(1);

        Assert.Contains(complaint, Assert.Single(site.Server.TakeSaid()));
        Assert.Equal(["bob|sip:bob@10.0.0.2|2"], site.Remembered());
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void A_temporary_GRUU_outlives_the_process_that_gave_it(int mode)
    {
        using var site = new StoredSite("sqlite", mode);
        site.Register("bob", $"<sip:a@10.0.0.1>;{Instance}");
        string ruid = site.Database.Run("select ruid from location")[0];
        uint hash = site.Table.Hash("bob"u8);

        site.Restart(mode);

        Assert.StartsWith("1 sip:a@10.0.0.1", site.Lookup($"{ruid}-{hash:x8}", parameters: ";gr"));
        Assert.StartsWith("-1 ", site.Lookup($"{ruid}0-{hash:x8}", parameters: ";gr"));
    }

    [Fact]
    public void Without_a_cache_a_ruid_alone_names_a_binding()
    {
        using var site = new StoredSite("sqlite", 3);
        site.Register("bob", "<sip:a@10.0.0.1>, <sip:b@10.0.0.2>");
        string ruid = site.Database.Run("select ruid from location order by id")[0];

        Assert.StartsWith("1 ", site.Lookup(ruid, "BYE"));
        Assert.StartsWith("-3 ", site.Lookup(ruid, "BYE"));
        Assert.Equal(["bob|sip:b@10.0.0.2|1"], site.Rows());
    }

    [Fact]
    public void Without_a_cache_a_round_of_pings_sees_own_changes_at_once_and_others_in_the_next()
    {
        using var site = new StoredSite("sqlite", 3);
        site.Register("ann", "<sip:ann@10.0.0.1>");
        string[] Round()
        {
            string[] seen = [];
            site.Server.Server.Workers[0].Loop.Post(() => seen = site.Remembered());
            site.Server.Wait(1);
            return seen;
        }

        Round();
        site.Register("bob", "<sip:bob@10.0.0.2>");
        site.Database.Run("delete from location where username = 'ann'");

        Assert.Equal(["ann|sip:ann@10.0.0.1|1", "bob|sip:bob@10.0.0.2|2"], Round());
        Assert.Equal(["bob|sip:bob@10.0.0.2|2"], Round());
        Assert.Equal(0, site.Server.Count("location_contacts"));
    }

    [Fact]
    public void Without_a_cache_nathelper_pings_a_phone_that_registered_before_the_start()
    {
        using var site = new StoredSite("sqlite", 3);
        site.Register("bob", $"<sip:bob@{Phones.Callee}>");
        site.Restart(3, """loadmodule "nathelper" modparam("nathelper", "natping_interval", 10)""");

        site.Server.Wait(30_000);

        Assert.Equal(Enumerable.Repeat(Phones.Callee, 3), site.Server.TakeSent().Select(ping => $"{ping.To}"));
    }

    [Fact]
    public void With_db_insert_update_a_new_binding_takes_the_row_of_its_contact()
    {
        using var site = new StoredSite("sqlite", 1, """modparam("usrloc", "db_insert_update", 1)""");
        site.Database.Run("""
            create unique index contacts on location (username, contact);
            insert into location (ruid, username, contact) values ('other', 'bob', 'sip:a@10.0.0.1')
            """);

        Assert.Equal("200", site.Register("bob", "<sip:a@10.0.0.1>"));
        Assert.Equal(["reg-1"], site.Database.Run("select callid from location"));
    }

    [Fact]
    public void A_new_config_cannot_change_the_mode()
    {
        using var site = new StoredSite("sqlite", 2);

        var refusal = Assert.Throws<ConfigRefusedException>(() => site.Server.Load(Phones.Config(site.Config(1))));

        Assert.StartsWith("usrloc runs in db_mode 2 on sqlite:", refusal.Message);
        Assert.Equal("200", site.Register("bob", "<sip:a@10.0.0.1>"));
    }

    private static string[] Counts(StoredSite site) =>
        [.. Counters.Select(command => $"{site.Server.Call(command, "location")}")];

    private static object[] Details(StoredSite site, string aor)
    {
        Worker worker = site.Server.Server.Workers[0];
        BindingStore store = site.Server.Server.Program.Scope.Modules.Require<BindingStore>();
        List<Binding> bindings = [];
        worker.InvokeAsync(() => store.ReadAsync(worker, site.Table, Text.From(aor).Span, bindings));
        site.Server.Wait(1);
        return [.. bindings.Select(object (one) => (
            $"{one.Aor} {one.Ruid} {one.Uri} {one.CallId} {one.UserAgent} {one.Received} {one.Path} {one.Instance}",
            $"{one.Socket} {one.ExpiresAt} {one.ModifiedAt} {one.CSeq} {one.BranchFlags} {one.Methods} {one.RegId}",
            one.Q.Thousandths))];
    }
}
