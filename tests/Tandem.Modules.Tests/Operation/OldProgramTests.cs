using System.Runtime.CompilerServices;
using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Tests.Transports;
using Tandem.Net.Tests;
using Tandem.Tests;

namespace Tandem.Modules.Tests.Operation;

/// <summary>A program may hold tables of a million rows, so nothing that lasts may hold a program.</summary>
public sealed class OldProgramTests : IDisposable
{
    private readonly Reloading _rig = new(workers: 2);
    private readonly TestDatabase _database = new("sqlite");
    private readonly string _config;

    public OldProgramTests()
    {
        var own = new Authority("proxy");
        string certificate = _rig.Write("own.pem", own.Certificate + own.Key);
        const string Modules = "kex corex ctl jsonrpcs cfg_rpc counters htable pike dispatcher peers nathelper auth acc "
            + "tls db_sqlite sqlops rtpengine outbound xhttp xhttp_prom websocket xlog textops sanity "
            + "cfgutils mqueue rtimer timer async statistics dialog regex pipelimit keepalive";
        _config = $$"""
            enable_tls=yes
            listen=tls:{{StreamPeer.Tls}}
            listen=tcp:{{StreamPeer.Tcp}}
            {{string.Join('\n', Modules.Split(' ').Select(name => $"loadmodule \"{name}\""))}}
            modparam("tls", "certificate", "{{certificate}}")
            modparam("htable", "htable", "t=>autoexpire=600")
            modparam("dispatcher", "list_file", "{{_rig.Write("ds.list", $"1 sip:{Phones.Callee}")}}")
            modparam("dispatcher", "ds_ping_interval", 5)
            modparam("dispatcher", "ds_probing_mode", 1)
            modparam("peers", "file", "{{_rig.Write("peers.csv", "name,class,sources,uris\ngw,pstn,,sip:127.0.0.4\n")}}")
            modparam("dialog", "profiles_with_value", "p")
            modparam("nathelper", "natping_interval", 10)
            modparam("usrloc", "ka_mode", 1)
            modparam("rtpengine", "rtpengine_sock", "udp:127.0.0.1:2223")
            modparam("rtpengine", "dtmf_events_sock", "127.0.0.1:2224")
            modparam("sqlops", "sqlcon", "db=>{{_database.Url}}")
            modparam("mqueue", "mqueue", "name=q")
            modparam("rtimer", "timer", "name=t;interval=7")
            modparam("rtimer", "exec", "timer=t;route=TICK")
            modparam("timer", "declare_timer", "off=TICK,1000")
            route[TICK] { mq_add("q", "k", "v"); mq_fetch("q"); }
            event_route[xhttp:request] { exit; }
            request_route {
                pike_check_req();
                pl_check("$si", "FEEDBACK", 50);
                $sht(t=>$ci) = $ru;
                $shv(last) = $ru;
                sql_query("db", "select 1", "one");
                if ($rm == "REGISTER") { save("location"); exit; }
                probe_wait(10);
                record_route();
                dlg_manage();
                set_dlg_profile("p", "$ci");
                $dlg_var(to) = $ru;
                ds_select_dst(1, 4);
                t_on_failure("F");
                t_relay();
            }
            failure_route[F] { $var(failed) = 1; }
            """;
        _rig.Load(_config);
    }

    private MemoryServer Server => _rig.Server;

    public void Dispose()
    {
        _rig.Dispose();
        _database.Dispose();
    }

    [Fact]
    public void A_replaced_program_is_collected_once_its_transactions_have_ended()
    {
        var secure = new ConnectionOptions { Tls = TlsSettings.Load(new TlsFiles()) };
        StreamPeer phone = StreamPeer.Connect(Server, "127.0.0.2:40000", StreamPeer.Tls, secure);
        phone.Send(StreamPeer.Request("REGISTER", "phone", via: "TLS", more: "Contact: <sip:127.0.0.2;transport=tls>"));
        Assert.Equal(["200"], phone.TakeKinds());
        Server.Send(Phones.Caller, Phones.Request("INVITE", "established", more: "Contact: <sip:127.0.0.2>"));
        Server.Wait(20);
        Server.Answer(Server.Take("INVITE"), "200 OK");
        Server.Wait(11_000);
        _rig.Ask(10);
        WeakReference old = Running();

        _rig.Reload(_config);

        Assert.True(Survives(old));
        Server.Wait(45_000);
        Assert.False(Survives(old));
        Assert.Equal((false, 1), (phone.IsClosed, Server.Server.CallsInProgress));
    }

    [Theory]
    [InlineData(Reloading.FailsLate, "core.reload")]
    [InlineData("", "core.reload_check")]
    public void A_program_that_is_not_accepted_is_collected_at_once(string flaw, string command)
    {
        WeakReference proposed = null;
        Server.Server.Changeover.Proposed += program => proposed = new WeakReference(program);

        Assert.Equal(flaw == "", Succeeds(() => _rig.Reload(_config + flaw, command)));

        Assert.False(Survives(proposed));
    }

    [Fact]
    public void A_program_is_collected_though_the_next_has_none_of_its_modules()
    {
        WeakReference old = Running();

        _rig.Reload("request_route { exit; }");

        Server.Wait(45_000);
        Assert.False(Survives(old));
    }

    private static bool Survives(WeakReference reference)
    {
        GC.Collect();
        GC.WaitForPendingFinalizers();
        GC.Collect();
        return reference.IsAlive;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool Succeeds(Action action) => Record.Exception(action) is null;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private WeakReference Running() => new(Server.Server.Program);
}
