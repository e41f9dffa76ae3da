using Tandem.Script.Syntax;

namespace Tandem.Script.Tests;

public sealed class PreprocessorTests
{
    [Theory]
    [InlineData("#!define SUM 40 + 2", "say(SUM * 10);", "60")]
    [InlineData("#!define SAY say(\"x\")", "SAY;", "x")]
    [InlineData("#!define A B\n#!define B 7", "say(A);", "7")]
    [InlineData("#!define TAG \"a\"", "say(TAG \"b\");", "ab")]
    [InlineData("#!define A 1", "say(\"A\");", "A")]
    [InlineData("#!define fs 1", "$var(fs) = 5; say($var(fs) + fs);", "6")]
    [InlineData("#!define A 1 + \\\n 2", "say(A);", "3")]
    [InlineData("#!define UNUSED \" ` {", "say(1);", "1")]
    [InlineData("#!define A 1\n#!trydef A 2\n#!trydef B 3", "say(A + B);", "4")]
    [InlineData("#!define A 1\n#!redefine A 2", "say(A);", "2")]
    [InlineData("!!define A 1", "say(A);", "1")]
    [InlineData("  \t#!define A 1  ", "say(A);", "1")]
    [InlineData("#!define A 4\n#!defexp B 1 + 2 * A", "show(B);", "9")]
    [InlineData("#!define A 4\n#!defexps B \"n\" + A", "show(B);", "'n4'")]
    public void A_define_is_replaced_as_text_where_it_is_used(string above, string statements, string output) =>
        Assert.Equal(output, Config.Of(statements, above).Output());

    [Theory]
    [InlineData("#!define A", true)]
    [InlineData("##!define A", false)]
    [InlineData("#!--define A", false)]
    [InlineData("#! define A", false)]
    [InlineData("/*\n#!define A\n*/", false)]
    [InlineData("/* /* */\n#!define A\n*/", false)]
    [InlineData("// #!define A", false)]
    [InlineData("#!ifdef B\n\" open { \n#!define A\n#!endif", false)]
    [InlineData("#!ifndef B\n#!define A\n#!endif", true)]
    [InlineData("#!ifdef B\n#!ifdef C\n#!else\n#!define A\n#!endif\n#!endif", false)]
    [InlineData("#!ifdef B\n#!ifdef C\n#!endif\n#!else\n#!define A\n#!endif", true)]
    [InlineData("loadmodule \"/x/sample.so\"\n#!ifdef MOD_sample\n#!define A\n#!endif", true)]
    [InlineData("#!ifdef MOD_sample\n#!define A\n#!endif\nloadmodule \"sample\"", false)]
    public void Only_a_directive_that_is_reached_counts(string above, bool isDefined) =>
        Assert.Equal(isDefined ? "1" : "0", Config.Of("#!ifdef A\nsay(1);\n#!else\nsay(0);\n#!endif", above).Output());

    [Theory]
    [InlineData("N == 5", true)]
    [InlineData("N > 5 || S == \"edge\"", true)]
    [InlineData("N > 1 && MISSING", false)]
    [InlineData("!MISSING", true)]
    [InlineData("FLAG", true)]
    [InlineData("(1 + N) % 4 == 2", true)]
    [InlineData("0 && 1 / 0", false)]
    public void An_expression_decides_an_ifexp(string condition, bool holds)
    {
        const string Defines = "#!define N 5\n#!define S \"edge\"\n#!define FLAG";

        Assert.Equal(
            holds ? "1" : "0", Config.Of($"#!ifexp {condition}\nsay(1);\n#!else\nsay(0);\n#!endif", Defines).Output());
    }

    [Theory]
    [InlineData("#!subst \"/a/b/\"", "say(\"aa\");", "ba")]
    [InlineData("#!subst \"/a/b/g\"", "say('aa');", "bb")]
    [InlineData("#!subst \"/ab/x/\"", "say(\"a\" \"b\");", "x")]
    [InlineData("#!substdef \"!IP!7!g\"", "say(\"SIP\"); show(IP);", "S7 7")]
    [InlineData("#!substdefs \"!IP!7!g\"", "show(IP);", "'7'")]
    [InlineData("#!substdef \"!GONE!!g\"", "show(\"aGONEb\");", "'ab'")]
    [InlineData("#!substdef \"!IP!7!g\"\n#!substdef \"!ADDR!tcp:IP!g\"", "say(\"ADDR\");", "tcp:7")]
    [InlineData("#!define N 3\n#!substdef \"!X!$def(N)!g\"", "say(\"X\");", "3")]
    public void A_substitution_reaches_into_strings(string above, string statements, string output) =>
        Assert.Equal(output, Config.Of(statements, above).Output());

    [Theory]
    [InlineData("#!defenv PORT", "show(PORT);", "5070")]
    [InlineData("#!defenvs P=PORT", "show(P);", "'5070'")]
    [InlineData("#!trydefenv NONE\n#!trydef NONE 1", "show(NONE);", "1")]
    [InlineData("#!defenvs ODD", "say(ODD);", "a\"); say(\"b\\")]
    [InlineData("#!substdef \"!X!$env(PORT)!\"", "say(\"X\");", "5070")]
    [InlineData("loadmodulex \"$env(MODULE).so\"", "say($limit);", "0")]
    public void The_environment_is_the_one_that_was_passed_in(string above, string statements, string output)
    {
        var environment = new Dictionary<string, string>
        {
            ["PORT"] = "5070",
            ["ODD"] = "a\"); say(\"b\\",
            ["MODULE"] = "sample",
        };
        ReadOptions options = Config.Files() with { GetEnvironment = environment.GetValueOrDefault };

        Assert.Equal(output, Config.Of(statements, above, options).Output());
    }

    [Fact]
    public void Flags_act_as_directives_above_the_first_line()
    {
        ReadOptions options = Config.Files() with { Defines = ["A=2", "B"], Subst = ["/x/y/"], SubstDefs = ["/C/z/"] };

        Assert.Equal(
            "2 y z", Config.Of("#!ifdef B\nsay(A); say(\"x\"); say(C);\n#!endif", "#!trydef A 1", options).Output());
    }

    [Fact]
    public void An_include_is_found_beside_its_includer_and_may_stand_in_a_block()
    {
        ReadOptions files =
            Config.Files(("etc/sub/a.cfg", "say(1); include_file \"b.cfg\""), ("etc/sub/b.cfg", "say(2);"));
        const string Statements = "if (1) {\ninclude_file \"DIR/a.cfg\"\n}\nimport_file \"none.cfg\"\nsay(3);";

        Assert.Equal("1 2 3", Config.Of(Statements, "#!substdef \"!DIR!sub!\"", files).Output());
    }

    [Fact]
    public void An_include_may_have_a_byte_order_mark_and_end_in_a_comment()
    {
        ReadOptions files = Config.Files(("etc/a.cfg", "\uFEFF#!define A 1\r\n# no line end"));

        Assert.Equal("1", Config.Of("say(A);", "#!include_file \"a.cfg\"", files).Output());
    }

    [Fact]
    public void A_fault_in_an_include_names_that_file()
    {
        var config = Config.Of("include_file \"a.cfg\"", options: Config.Files(("etc/a.cfg", "say(1);\n  sey(2);")));

        Assert.Equal("etc/a.cfg:2:3", config.SingleError().Span.ToString());
    }

    [Fact]
    public void A_file_that_cannot_be_read_is_reported_with_the_reason()
    {
        var options = new ReadOptions { ReadFile = _ => throw new UnauthorizedAccessException("Permission denied") };

        Diagnostic error = Config.Of(";", "import_file \"/a.cfg\"", options).SingleError();

        Assert.Equal("cannot read /a.cfg: Permission denied", error.Message);
    }
}
