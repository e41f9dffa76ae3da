using CsCheck;
using Tandem.Sip.Tests;

namespace Tandem.Script.Tests;

public sealed class ExpressionTests
{
    private const string Variables = "$var(n) = 5; $var(s) = \"5\"; $var(w) = \"bob\"; $var(z) = 0;";

    [Theory]
    [InlineData("$var(n) + $var(s)", "10")]
    [InlineData("$var(s) + $var(n)", "'55'")]
    [InlineData("$var(n) + $var(w)", "5")]
    [InlineData("\"\" + 1 + 2", "'12'")]
    [InlineData("\"a\" + (1 + 2)", "'a3'")]
    [InlineData("$null + 1", "'1'")]
    [InlineData("$var(s) * 2", "10")]
    [InlineData("$var(s) - 1", "4")]
    [InlineData("-7 / 2", "-3")]
    [InlineData("-7 mod 2", "-1")]
    [InlineData("2 + 3 * 4 - 1", "13")]
    [InlineData("1 << 2 + 1", "8")]
    [InlineData("4 | 3 & 1", "5")]
    [InlineData("~0", "-1")]
    [InlineData("(int)$var(s) + 1", "6")]
    [InlineData("(str)$var(n) + 1", "'51'")]
    [InlineData("2147483647 + 1", "2147483648")]
    [InlineData("(-9223372036854775807 - 1) / ($var(z) - 1)", "-9223372036854775808")]
    [InlineData("strlen($var(w))", "3")]
    [InlineData("selval($var(z), \"a\", 2)", "2")]
    public void The_left_operand_decides_the_type(string expression, string shown) =>
        Assert.Equal(shown, Config.Of($"{Variables} show({expression});").Output());

    [Theory]
    [InlineData("$var(n)", true)]
    [InlineData("$var(s)", true)]
    [InlineData("$var(w)", false)]
    [InlineData("-1", false)]
    [InlineData("$null", false)]
    [InlineData("$var(z) == $null", false)]
    [InlineData("\"\" == $null", false)]
    [InlineData("$null == \"\"", true)]
    [InlineData("$null == 0", true)]
    [InlineData("$var(n) == \"05\"", true)]
    [InlineData("\"05\" == $var(n)", false)]
    [InlineData("\"05\" ieq $var(n)", true)]
    [InlineData("$var(n) eq \"05\"", false)]
    [InlineData("\"10\" > \"9\"", true)]
    [InlineData("$var(w) == \"BOB\"", false)]
    [InlineData("$var(w) =~ \"^B.b$\"", true)]
    [InlineData("\"abob\" =~ $var(w)", true)]
    [InlineData("defined $var(z)", true)]
    [InlineData("strempty(\"\")", true)]
    [InlineData("$var(x) = 0", true)]
    [InlineData("1 || 0 && 0", true)]
    public void A_condition_holds_only_above_zero(string condition, bool holds) =>
        Assert.Equal(holds ? "1" : "0", Config.Of($"{Variables} if ({condition}) say(1); else say(0);").Output());

    [Theory]
    [InlineData("if (code(-1) && code(2)) say(1);", "code-1")]
    [InlineData("if (code(1) || code(2)) say(1);", "code1 1")]
    [InlineData("$var(r) = code(-3); say($var(r));", "code-3 -3")]
    [InlineData("say(code(7) + code(-3));", "code7 code-3 1")]
    [InlineData("$var(a) = 1; say($var(a) + ($var(a) = 7) + $var(a));", "9")]
    [InlineData("say(selval(1, code(1), code(2)));", "code1 1")]
    public void Calls_run_from_left_to_right_and_only_when_needed(string statements, string output) =>
        Assert.Equal(output, Config.Of(statements).Output());

    [Fact]
    public void A_division_by_zero_assigns_nothing_and_names_its_line()
    {
        Recorder machine = Config.Of("$var(a) = 4;\n$var(a) = 1 + 1 / 0;\nsay($var(a));").Run().Machine;

        Assert.Equal(["4"], machine.Said);
        Assert.Equal(["etc/main.cfg:4:1: division by zero"], machine.Errors);
    }

    [Fact]
    public void Arithmetic_agrees_with_a_model_whether_or_not_it_is_constant()
    {
        Gen<(string Text, long Value)> terms = Gen.Recursive<(string, long)>((depth, inner) => depth >= 4
            ? Gen.Long[-1000, 1000].Select(number => ($"<{number}>", number))
            : Gen.Select(inner, Gen.OneOf("+", "-", "*", "/", "mod", "&", "|", "^"), inner, Combine));

        terms.ForAll(
            term =>
            {
                string constant = term.Text.Replace("<", "(").Replace(">", ")");
                string computed = term.Text.Replace("<", "($var(z) + ").Replace(">", ")");
                string output = Config.Of($"$var(z) = 0; show({constant}); show({computed});").Output();
                Assert.Equal($"{term.Value} {term.Value}", output);
            },
            count: 300);
    }

    [Fact]
    public void Logic_agrees_with_a_model_in_its_outcome_and_its_calls()
    {
        Gen<Logic> leaves =
            Gen.OneOf(-2, -1, 1, 2).Select(code => new Logic($"code({code})", code > 0, $"code{code} "));
        Gen<Logic> conditions = Gen.Recursive<Logic>((depth, inner) => depth >= 4
            ? leaves
            : Gen.OneOf(leaves, inner.Select(Logic.Not), Gen.Select(inner, Gen.Bool, inner, Logic.Join)));

        conditions.ForAll(
            condition =>
            {
                string expected = condition.Calls + (condition.Holds ? 1 : 0);
                Assert.Equal(expected, Config.Of($"if ({condition.Text}) say(1); else say(0);").Output());
                Assert.Equal(expected, Config.Of($"say(0 + {condition.Text});").Output());
            },
            count: 300);
    }

    private static (string, long) Combine(
        (string Text, long Value) left, string symbol, (string Text, long Value) right)
    {
        symbol = right.Value == 0 ? "+" : symbol;
        long value = symbol switch
        {
            "+" => left.Value + right.Value,
            "-" => left.Value - right.Value,
            "*" => left.Value * right.Value,
            "/" => left.Value / right.Value,
            "mod" => left.Value % right.Value,
            "&" => left.Value & right.Value,
            "|" => left.Value | right.Value,
            _ => left.Value ^ right.Value,
        };
        return ($"({left.Text} {symbol} {right.Text})", value);
    }

    private sealed record Logic(string Text, bool Holds, string Calls)
    {
        public static Logic Not(Logic inner) => new($"(!{inner.Text})", !inner.Holds, inner.Calls);

        public static Logic Join(Logic left, bool isOr, Logic right)
        {
            string text = $"({left.Text} {(isOr ? "||" : "&&")} {right.Text})";
            return left.Holds == isOr
                ? left with { Text = text }
                : new Logic(text, right.Holds, left.Calls + right.Calls);
        }
    }
}
