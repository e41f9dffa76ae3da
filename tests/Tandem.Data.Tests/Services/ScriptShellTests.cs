using System.Text;
using Tandem.Data.Services;
using Tandem.Data.Shell;
using Tandem.Sip.Tests;
using static Tandem.Data.Tests.Marked;

namespace Tandem.Data.Tests.Services;

/// <summary>Against the real <c>/bin/sh</c>. A value that got loose could only print.</summary>
public sealed class ScriptShellTests
{
    private const string Print = "printf '[%s]'";

    public ScriptShellTests() => Assert.SkipWhen(OperatingSystem.IsWindows(), "There is no /bin/sh.");

    [Fact]
    public void A_value_is_one_word_in_any_quotes()
    {
        string[] pieces =
        [
            "'", "\"", "\\", " ", "\n", "\t", ";", "&", "|", "$(echo x)", "`echo x`", "$HOME",
            "*", "?", "~", "#", "(", ")", "}", "!", "ë",
        ];
        Mixtures(pieces).ForAll(
            value =>
            {
                string m = $"«{value}»";
                string line = $"{Print} {m} '{m}' \"{m}\" a‹{value}›b 'a \"{m}' \"it's {m}\" \\'{m} "
                    + $"\"$({Print} {m} '{m}')\" \"`{Print} {m} '{m}'`\" \"${{UNSET:-{m}}}\" # it's {m}\n{Print} {m}";

                string[] words = [value, value, value, $"a{value}b", $"a \"{value}", $"it's {value}", $"'{value}"];
                string inner = $"[{value}][{value}]";
                Assert.Equal(
                    string.Concat(words.Concat([inner, inner, value, value]).Select(word => $"[{word}]")), Run(line));
            },
            count: 150);
    }

    [Theory]
    [InlineData("echo a  'b  c' \"$((1 + 2))\" | tr a-c A-C; echo d", "A B  C 3\nd\n")]
    [InlineData($"{Print} \\«a b» \"\\«a»\" '\\«a»' '$«a»'", "[a b][\\a][\\a][$a]")]
    [InlineData($"{Print} «o»¬«'n» \"¬«\"»\" '¬«'»'", "[o'n][\"][\\']")]
    [InlineData($"{Print} «2»>/dev/null; echo $((«20» + 1))", "21\n")]
    [InlineData($"{Print} \"$(case a in a) {Print} «b  c»;; esac)\"", "[[b  c]]")]
    [InlineData($"‹{Print} a› «b c»", "[a][b c]")]
    [InlineData("«echo a» 2>/dev/null", "")]
    public void What_the_script_wrote_means_what_it_did(string line, string output) => Assert.Equal(output, Run(line));

    [Theory]
    [InlineData("echo $«HOME»", "name a variable")]
    [InlineData("echo $((«a[1]»))", "must be a number")]
    [InlineData("cat <<E\n«a»\nE", "`<<`")]
    [InlineData("echo «a\0»", "NUL")]
    public void A_value_that_the_shell_would_read_further_is_refused(string line, string reason) =>
        Assert.Contains(reason, ScriptShell.Make([.. TextPieces.Of(Mark(line))]).Refusal.Message);

    [Fact]
    public async Task A_command_that_writes_without_end_is_killed()
    {
        ShellResult result = await SystemShell.RunAsync(Command("yes"), TestContext.Current.CancellationToken);

        Assert.Contains($"more than {ShellCommand.MaxOutput} bytes", result.Fault);
    }

    [Fact]
    public async Task A_command_need_not_read_its_input()
    {
        ShellCommand command = Command("exit 3") with { Input = new byte[200_000] };

        Assert.Equal(3, (await SystemShell.RunAsync(command, TestContext.Current.CancellationToken)).ExitCode);
    }

    private static ShellCommand Command(string line) =>
        ScriptShell.Make([.. TextPieces.Of(Mark(line))]).OrThrow() with { Output = ShellOutput.Read };

    private static string Run(string line) =>
        Encoding.UTF8.GetString(
            Task.Run(() => SystemShell.RunAsync(Command(line), default)).GetAwaiter().GetResult().Output);
}
