using System.Text;
using Tandem.Modules.Async;
using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Tests.Operation;
using Tandem.Proxy.Tracing;
using Tandem.Testing.Explain;

namespace Tandem.Modules.Tests.Scripting;

public sealed class AsyncTests
{
    private const string Loads = """
        async_workers=1
        async_workers_group="name=wide;workers=2"
        loadmodule "async"
        modparam("async", "ms_timer", 50)

        """;

    [Fact]
    public void A_request_that_sleeps_through_a_reload_goes_on_in_its_own_program()
    {
        static string Config(string name) =>
            Loads + $$"""request_route { async_sleep(2); probe_say("{{name}}"); t_reply(200, "OK"); }""";
        using Reloading rig = Reloading.Start(Config("old"), workers: 3);

        rig.Ask();
        rig.Server.Wait(1000);
        rig.Reload(Config("new"));
        rig.Ask();
        rig.Server.Wait(2000);

        Assert.Equal(["old", "new"], rig.Server.TakeSaid());
        Assert.Equal(["200", "200"], rig.Server.TakeKinds());
    }

    [Fact]
    public void The_timer_of_a_suspension_that_has_ended_does_not_end_the_next()
    {
        using Reloading rig = Reloading.Start(Loads + """
            modparam("tm", "fr_timer", 1000)
            request_route { t_on_failure("F"); async_ms_route("first", 1200); }
            failure_route[F] { async_ms_route("second", 500); }
            route[first] { probe_say("first"); }
            route[second] { probe_say("second"); t_reply(200, "OK"); }
            """);

        rig.Ask();
        rig.Server.Wait(2000);

        Assert.Equal(["second"], rig.Server.TakeSaid());
        Assert.Equal(["200"], rig.Server.TakeKinds());
    }

    [Theory]
    [InlineData("default", "+a -a +b -b +c -c")]
    [InlineData("wide", "+a +b -a -b +c -c")]
    public void A_group_starts_its_tasks_in_order_and_so_many_at_once(string group, string order)
    {
        using Reloading rig = Reloading.Start(Loads + $$"""
            request_route {
                async_task_group_data("work", "{{group}}", "a");
                async_task_group_data("work", "{{group}}", "b");
                async_task_group_data("work", "{{group}}", "c");
            }
            route[work] { probe_say("+$async(data)"); probe_wait(100); probe_say("-$async(data)"); }
            """);

        string[] first = rig.Ask();
        rig.Server.Wait(1000);

        Assert.Equal(order, string.Join(' ', first.Concat(rig.Server.TakeSaid())));
    }

    [Fact]
    public void A_full_group_and_an_unknown_one_refuse_a_task()
    {
        using Reloading rig = Reloading.Start(Loads + """
            max_while_loops=0
            request_route {
                while (async_task_data("work", "x")) { $var(n) = $var(n) + 1; }
                async_task_group_data("work", "none", "x");
                probe_say("$var(n) $rc");
            }
            route[work] { exit; }
            """);

        Assert.Collection(
            rig.Ask(),
            said => Assert.EndsWith("too many tasks of the group default are waiting", said),
            said => Assert.EndsWith("no async_workers_group is named `none`", said),
            said => Assert.Equal($"{TaskQueue.MaxWaiting + 1} -1", said));
    }

    [Fact]
    public void A_task_that_queues_itself_lets_time_pass()
    {
        using Reloading rig = Reloading.Start(Loads + """
            request_route { async_task_data("again", "$rU"); }
            route[again] { probe_say("$async(data)"); async_task_data("again", "$async(data)"); }
            """);

        Assert.Equal(["bob"], rig.Ask());
        rig.Server.Wait(3);

        Assert.Equal(["bob", "bob", "bob"], rig.Server.TakeSaid());
    }

    [Fact]
    public void Explain_follows_a_request_past_its_sleep()
    {
        using MemoryServer server = Phones.Start(Loads + """request_route { async_sleep(2); t_reply(486, "Busy"); }""");
        var file = MessageFile.Read(Encoding.UTF8.GetBytes(Phones.Request("OPTIONS", "sleeper")));

        CallStory story = new Rehearsal(server).Play(
            file, Endpoint.Parse(Phones.Caller), server.Server.Program.Sockets.All[0], answers: []);

        Assert.Contains("486 Busy", StoryText.Of(story, isFull: false));
    }

    [Fact]
    public void An_event_reaches_its_route_with_its_type_key_and_value()
    {
        using Reloading rig = Reloading.Start(Loads + """
            async_tkv_gname="wide"
            loadmodule "corex"
            request_route { async_tkv_emit(8000, "call", "to $rU"); probe_say("$rc $atkv(key)"); }
            event_route[core:tkv] { probe_say("$atkv(type) $atkv(key) $atkv(val) $async(gname)"); }
            """);

        Assert.Equal(["1 <null>", "8000 call to bob wide"], rig.Ask());
    }
}
