using System.Text;
using System.Text.RegularExpressions;
using Tandem.Modules.Registrar;
using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Usrloc;
using Tandem.Proxy;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Tests.Location;

public sealed class RegistrarTests
{
    private const string Desk = "Contact: <sip:desk@192.0.2.1>";
    private const string Found = "1 sip:desk@192.0.2.1 udp:127.0.0.1:5060";
    private const string NotFound = "-1 sip:bob@example.test <null>";

    [Theory]
    [InlineData("<sip:mobile@192.0.2.2>;q=7")]
    [InlineData("<not a uri>")]
    [InlineData("<sip:mobile@192.0.2.2>;received=\"sip:a\\\";b\"")]
    public void One_bad_contact_leaves_every_binding_as_it_was(string bad)
    {
        using var site = new Site();
        site.Register(Desk);

        string reply = site.Register($"{Desk};expires=0, <sip:home@192.0.2.3>, {bad}");

        Assert.StartsWith("SIP/2.0 400 ", reply);
        Assert.Contains($"{Desk};expires=3600\r\n", reply);
        Assert.Equal(1, site.Server.Count("location_contacts"));
        Assert.Equal((1, 1), (site.Server.Count("accepted_regs"), site.Server.Count("rejected_regs")));
    }

    [Theory]
    [InlineData("bob%0d%0aX", "")]
    [InlineData("bob", "Path: <sip:192.0.2.5;lr;received=sip:a%0d%0aX:1>\nSupported: path")]
    public void An_escaped_line_end_is_not_stored(string user, string headers)
    {
        using var site = new Site("""
            modparam("registrar", "use_path", 1)
            modparam("registrar", "path_use_received", 1)
            """);

        Assert.StartsWith("SIP/2.0 400 ", site.Register($"{Desk}\n{headers}", user));
        Assert.Equal(0, site.Server.Count("registered_users"));
    }

    [Fact]
    public void A_request_and_a_user_have_a_limit_of_contacts()
    {
        static string Contacts(int first, int count) =>
            "Contact: " + string.Join(',', Enumerable.Range(first, count).Select(i => $"<sip:{i}@h>"));
        using var site = new Site();

        Assert.StartsWith("SIP/2.0 503 ", site.Register(Contacts(0, RegisterRequest.MaxContacts + 1)));
        for (int first = 0; first < LocationTable.MaxBindingsOfAor; first += 250)
        {
            Assert.StartsWith("SIP/2.0 200 ", site.Register(Contacts(first, 250)));
        }

        Assert.StartsWith("SIP/2.0 503 ", site.Register(Desk));
        Assert.Equal(LocationTable.MaxBindingsOfAor, site.Server.Count("location_contacts"));
    }

    [Fact]
    public void A_refresh_with_another_q_takes_its_new_place()
    {
        using var site = new Site();
        site.Register($"{Desk};q=0.1, <sip:mobile@192.0.2.2>;q=0.5");

        site.Register($"{Desk};q=0.9");

        Assert.Equal(Found, site.Lookup());
    }

    [Fact]
    public void The_stored_cseq_is_a_retransmission_only_for_cseq_delay()
    {
        using var site = new Site();
        string request = Site.Request("bob", Desk, 5);

        foreach (int seconds in (int[])[0, 19, 1])
        {
            site.Server.Wait(seconds * 1000);
            site.Server.Send(Phones.Caller, request);
        }

        Assert.Equal(["200", "200", "400"], site.Server.TakeKinds());
    }

    [Fact]
    public void A_range_spreads_the_granted_time_below_what_was_asked()
    {
        using var site = new Site("""modparam("registrar", "expires_range", 30)""");

        int[] granted = [.. Enumerable.Range(0, 200)
            .Select(_ => site.Register($"{Desk};expires=1000"))
            .Select(reply => int.Parse(Cut(reply, @"expires=(\d+)"), null))];

        Assert.InRange(granted.Min(), 700, 720);
        Assert.InRange(granted.Max(), 980, 1000);
    }

    [Fact]
    public void Both_gruus_lead_to_their_phone_until_it_unregisters()
    {
        const string Phone = $"{Desk};+sip.instance=\"<urn:uuid:0001>\"";
        using var site = new Site();
        site.Register("Contact: <sip:mobile@192.0.2.2>;q=1");
        string reply = site.Register($"{Phone}\nSupported: gruu");
        string temporary = Cut(reply, "temp-gruu=\"(.*?)\"");

        Assert.Equal("sip:bob@example.test;gr=urn:uuid:0001", Cut(reply, "pub-gruu=\"(.*?)\""));
        Assert.DoesNotContain("bob", temporary);
        Assert.Equal(Found, site.Lookup(temporary));
        site.Register($"{Phone};expires=0");
        Assert.StartsWith("-1 ", site.Lookup(temporary));
    }

    [Theory]
    [InlineData(0, NotFound)]
    [InlineData(1, Found)]
    public void An_expired_binding_is_found_before_the_sweep_only_if_that_is_asked_for(int usesExpired, string found)
    {
        using var site = new Site($"""modparam("registrar", "use_expired_contacts", {usesExpired})""");
        site.Register($"{Desk};expires=70");

        site.Server.Wait(70_000);
        Assert.Equal(found, site.Lookup());
        site.Server.Wait(50_000);
        Assert.Equal(NotFound, site.Lookup());
        Assert.Equal((0, 1), (site.Server.Count("location_users"), site.Server.Count("location_expires")));
    }

    [Fact]
    public void Bindings_are_shared_by_workers_and_expire_once_under_the_newest_program()
    {
        using var site = new Site(workers: 4);
        for (int i = 0; i < 700; i++)
        {
            site.Register($"{Desk};expires=60", $"user{i}");
        }

        site.Server.Load(Site.Config("""event_route[usrloc:contact-expired] { xlog("L_ERR", "$ulc(exp=>aor)"); }"""));

        Assert.All(Enumerable.Range(0, 8), i => Assert.Equal(Found, site.Lookup($"sip:user{i}@example.test")));
        site.Server.Wait(61_000);
        Assert.Equal(Enumerable.Range(0, 700).Select(i => $"user{i}").Order(), site.Server.TakeSaid().Order());
    }

    [Fact]
    public void A_refresh_and_a_lookup_allocate_nothing()
    {
        using var site = new Site();
        RoutingProgram program = site.Server.Server.Program!;
        TableName table = program.Scope.Modules.Require<UsrlocModule>().Refer("location").OrThrow();
        RegistrarModule registrar = program.Scope.Modules.Require<RegistrarModule>();
        LookupFunctions lookup = program.Scope.Modules.Require<LookupFunctions>();
        Run run = site.Server.Server.Workers[0].BeginEvent(program);
        (int Saved, int Found, long Bytes) last = default;

        for (int cseq = 1; cseq <= 3; cseq++)
        {
            string request = $"{Site.Request("bob", Desk, cseq)}\n\n".ReplaceLineEndings("\r\n");
            run.ReplaceMessage(Encoding.UTF8.GetBytes(request));
            long before = GC.GetAllocatedBytesForCurrentThread();
            last.Saved = Ended(registrar.SaveAsync(run, table, 2));
            last.Found = Ended(lookup.LookupAsync(run, table));
            last.Bytes = GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.Equal((2, 1, 0), last);
    }

    [Fact]
    public void A_command_cannot_add_a_line_end_to_a_binding()
    {
        using var site = new Site();

        RpcException fault = Assert.Throws<RpcException>(
            () => site.Server.Call("ul.add", "location", "bob", "sip:a@h", 0, 1.0, "<sip:p;lr>\r\nX: 1", 0, 0, 0));

        Assert.Equal("argument 6 of ul.add holds a line end", fault.Message);
    }

    [Theory]
    [InlineData("usrloc", "db_mode", 5)]
    [InlineData("usrloc", "ka_reply_codes", 42)]
    [InlineData("registrar", "flow_timer", 25)]
    public void What_cannot_work_is_refused_by_name(string module, string name, int value)
    {
        var refusal = Assert.Throws<ConfigRefusedException>(
            () => new Site($"""modparam("{module}", "{name}", {value})"""));

        Assert.Contains(name, refusal.Message);
    }

    private static string Cut(string text, string pattern) => Regex.Match(text, pattern).Groups[1].Value;

    private static int Ended(ValueTask<int> call) => call.IsCompletedSuccessfully ? call.Result : 0;
}
