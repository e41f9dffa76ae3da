using Tandem.Script.Preprocessing;
using Tandem.Script.Runtime;
using Tandem.Script.Variables;

namespace Tandem.Script.Tests;

public sealed class LimitTests
{
    private const int Many = 20_000;

    public static TheoryData<string, string, string, string> Nestings => new()
    {
        { "", "if (1) {", "say(1);", "}" },
        { "", "if (0) say(0); else ", "say(1);", "" },
        { "", "while (1) ", "say(1);", "" },
        { "", "switch (1) { case 1: ", "say(1);", "}" },
        { "$var(a) = ", "(", "1", ")" },
        { "$var(a) = ", "- ", "1", "" },
        { "$var(a) = ", "strlen(", "1", ")" },
        { "", "$var(a) = ", "1", "" },
        { "$var(a) = ", "1 - ", "1", "" },
        { "#!ifexp ", "(", "1", ")" },
        { "$var(a) = ", "$(var(a)[", "0", "])" },
        { "$var(a) = ", "$(var(a){s.cut,", "0", "})" },
    };

    [Theory]
    [MemberData(nameof(Nestings))]
    public void Deep_nesting_is_refused_and_overflows_no_stack(
        string lead, string opening, string middle, string closing)
    {
        var config = Config.Of(lead + Repeat(opening, Many) + middle + Repeat(closing, Many) + ";");

        Assert.Matches("deep|more than", config.Diagnostics.Items[0].Message + config.Diagnostics.Items[0].Label);
    }

    [Fact]
    public void Nesting_up_to_the_limits_runs()
    {
        int levels = ConfigLimits.StatementDepth - 1;
        string sum = "$var(z)" + Repeat(" + 2 - 1", ConfigLimits.Operators / 2);
        var config = Config.Of($"$var(z) = 0; {Repeat("if (1) {", levels)} say({sum}); {Repeat("}", levels)}");

        Assert.Equal($"{ConfigLimits.Operators / 2}", config.Output());
    }

    [Fact]
    public void Faulty_blocks_inside_each_other_overflow_no_stack() =>
        Assert.True(Config.Of(Repeat("x y { ", Many) + Repeat("}", Many)).Diagnostics.HasErrors);

    [Fact]
    public void A_file_that_includes_itself_is_refused() =>
        Assert.Contains("nested more than 10", new Config("include_file \"main.cfg\"").SingleError().Message);

    [Fact]
    public void A_file_over_the_limit_is_refused() =>
        Assert.Contains(
            "larger than", new Config(new byte[ConfigLimits.FileBytes + 1], Config.Files()).SingleError().Message);

    [Fact]
    public void Defines_that_multiply_are_refused()
    {
        IEnumerable<string> defines =
            Enumerable.Range(1, 30).Select(level => $"#!define D{level} D{level - 1} D{level - 1}\n");

        var config = Config.Of("D30", $"#!define D0 ; #{Repeat("x", 100_000)}\n{string.Concat(defines)}");

        Assert.Equal(SyntaxCodes.PreprocessorLimit, config.SingleError().Code);
    }

    [Fact]
    public void Substitutions_that_multiply_are_refused()
    {
        var config = Config.Of("say(\"A\");", Repeat($"#!subst \"/[@-B]/{Repeat("A", 100)}/g\"\n", 8));

        Assert.Equal(SyntaxCodes.PreprocessorLimit, config.SingleError().Code);
    }

    [Fact]
    public void A_flood_of_errors_is_cut_off() =>
        Assert.Equal(DiagnosticBag.Limit, Config.Of(Repeat("nonsense();\n", 1000)).Diagnostics.Items.Count);

    // At this size a search of all names for each error would take a minute.
    [Theory]
    [InlineData("route[known%] { exit; }", "route(unknown%);")]
    [InlineData("#!define KNOWN% 1", "$var(a) = UNKNOWN%;")]
    public void No_help_is_sought_for_errors_that_are_cut_off(string declaration, string use)
    {
        static string Lines(string line, int count) =>
            string.Join('\n', Enumerable.Range(Many, count).Select(number => line.Replace("%", $"{number}")));

        var config = Config.Of(Lines(use, 2 * Many), Lines(declaration, 2000));

        Assert.Equal(DiagnosticBag.Limit, config.Diagnostics.Items.Count);
    }

    [Fact]
    public void The_search_for_a_closing_bracket_ends_at_a_depth()
    {
        static int Closing(int depth) =>
            VariableParser.FindClosing(Text.From(Repeat("{", depth) + Repeat("}", depth)).Span, 0, (byte)'}');

        Assert.Equal((399, -1), (Closing(200), Closing(201)));
    }

    [Fact]
    public void A_flood_of_warnings_hides_no_error()
    {
        var config = Config.Of("say(1)\nsay(2);\nnonsense();", Repeat("#!undef A\n", 1000));

        IEnumerable<Diagnostic> errors = config.Diagnostics.Items.Where(item => item.Severity == Severity.Error);
        Assert.Equal(["T0107", "T0203"], errors.Select(error => error.Code));
    }

    [Fact]
    public void A_loop_ends_at_max_while_loops_and_the_script_goes_on()
    {
        Recorder machine = Config.Of("while (1) say(1); say(2);", "max_while_loops=3").Run().Machine;

        Assert.Equal(["1", "1", "1", "2"], machine.Said);
        Assert.Contains("max_while_loops", Assert.Single(machine.Errors));
    }

    [Theory]
    [InlineData("while (1) ;", "max_while_loops=0", "did not end")]
    [InlineData("route(A);", "route[A] { route(A); }", "max_recursive_level")]
    [InlineData("$var(a) = \"x\"; while (1) $var(a) = $var(a) + $var(a);", "", "1048576")]
    public void A_runaway_script_is_dropped(string statements, string above, string reason)
    {
        (Recorder machine, RouteEnd end) = Config.Of(statements + " say(1);", above).Run();

        Assert.Equal(RouteEnd.Dropped, end);
        Assert.Empty(machine.Said);
        Assert.Contains(reason, Assert.Single(machine.Errors));
    }

    private static string Repeat(string text, int count) => string.Concat(Enumerable.Repeat(text, count));
}
