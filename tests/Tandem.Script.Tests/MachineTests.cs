using Tandem.Script.Runtime;

namespace Tandem.Script.Tests;

public sealed class MachineTests
{
    private const string Routes = """
        loadmodule "sample"
        route[TWO] { return 2; }
        route[FAILS] { return(-3); }
        route[ZERO] { return 0; }
        route[EXITS] { exit; }
        route[WAITS] { $var(got) = wait(); return $var(got); }
        """;

    [Theory]
    [InlineData("switch (2) { case 1: say(1); case 2: say(2); case 3: say(3); break; default: say(4); }", "2 3")]
    [InlineData("switch (9) { default: say(0); case 1: say(1); }", "0 1")]
    [InlineData("switch (\"Bob\") { case \"bob\": say(1); break; case /\"^B\": say(2); }", "2")]
    [InlineData("$var(i) = 0; while (1) { $var(i) = $var(i) + 1; if ($var(i) > 2) break; say($var(i)); }", "1 2")]
    [InlineData(
        "$var(i) = 2; while ($var(i)) { switch (1) { case 1: break; } say($var(i)); $var(i) = $var(i) - 1; }", "2 1")]
    [InlineData("route(TWO); say($rc);", "2")]
    [InlineData("route(FAILS); $var(a) = 1; if (1) say($rc);", "-3")]
    [InlineData("if (!route(FAILS)) say(1);", "1")]
    [InlineData("$var(name) = \"TW\"; route($var(name) + \"O\"); say($rc);", "2")]
    [InlineData("$var(name) = \"NONE\"; route($var(name)); say(1);", "1")]
    [InlineData("route(ZERO); say(1);", "")]
    [InlineData("route(EXITS); say(1);", "")]
    [InlineData("code(0); say(1);", "code0")]
    public void Control_flows_as_in_Kamailio(string statements, string output) =>
        Assert.Equal(output, Config.Of(statements, Routes).Output());

    [Theory]
    [InlineData("say(1);", "Returned")]
    [InlineData("route(EXITS);", "Exited")]
    [InlineData("drop;", "Dropped")]
    public void A_run_tells_how_it_ended(string statements, string end) =>
        Assert.Equal(end, Config.Of(statements, Routes).Run().End.ToString());

    [Fact]
    public void A_run_parks_in_the_middle_of_an_expression_in_another_route()
    {
        var config = Config.Of("$var(a) = \"x\"; say($var(a) + route(WAITS) + $var(got));", Routes);
        var machine = new Recorder(config.Scope);

        Task<RouteEnd> end = Start(machine, config);
        Assert.False(end.IsCompleted);
        Assert.Empty(machine.Said);
        machine.Resume(7);

        Assert.True(end.IsCompleted);
        Assert.Equal(["x17"], machine.Said);
    }

    [Fact]
    public void A_parked_run_keeps_its_own_variables_and_hands_back_its_changes()
    {
        var config = Config.Of("$var(n) = $var(n) + 1; wait(); say($var(n)); $var(done) = $var(n);");
        var shared = new Locals();
        var first = new Recorder(config.Scope, shared);
        var second = new Recorder(config.Scope, shared);

        Assert.False(Start(first, config).IsCompleted);
        Assert.False(Start(second, config).IsCompleted);
        first.Resume(1);
        first.Finish();

        Assert.Equal(["1"], first.Said);
        Assert.True(config.Scope.LocalNames.TryGetSlot("done", out int done));
        Assert.Equal(1, shared.Read(done, first.Arena).Number);
    }

    [Fact]
    public void Text_keeps_the_origin_of_each_piece_through_a_variable_and_a_join()
    {
        var config = Config.Of("$var(out) = \"<\" + $var(in) + \">\";");
        var machine = new Recorder(config.Scope);
        config.Scope.LocalNames.TryGetSlot("in", out int input);
        config.Scope.LocalNames.TryGetSlot("out", out int output);
        machine.Locals.Write(input, Text.From("bob", Origin.Message));

        Assert.True(Start(machine, config).IsCompleted);

        Text joined = machine.Locals.Read(output, machine.Arena).Text;
        Assert.Equal("bob", joined.PieceAt(1).ToString());
        Assert.Equal(
            [Origin.Script, Origin.Message, Origin.Script],
            [joined[..1].Origin, joined[1..4].Origin, joined[4..].Origin]);
    }

    // Without the test runner's context, a run goes on inside the call that resumes it.
    private static Task<RouteEnd> Start(Recorder machine, Config config)
    {
        SynchronizationContext.SetSynchronizationContext(null);
        return machine.RunAsync(config.Main).AsTask();
    }
}
