using System.Reflection;

namespace Tandem.Script.Tests;

/// <summary>
/// Each file in <c>diagnostics/</c> is a config, a line <c>=== report</c>, and all that is said of it.
/// </summary>
public sealed class DiagnosticTests
{
    private const string Divider = "=== report\n";

    private static readonly string Folder = typeof(DiagnosticTests).Assembly
        .GetCustomAttributes<AssemblyMetadataAttribute>()
        .Single(data => data.Key == "Diagnostics")
        .Value;

    // The reports of `tandem check` in Tandem.Cli.Tests show these.
    private static readonly string[] NeedRealModules =
        [Binding.BindingCodes.MissingArmedRoute, Binding.BindingCodes.MissingModules];

    public static TheoryData<string> Names => [.. Directory.GetFiles(Folder).Select(Path.GetFileName).Order()];

    [Theory]
    [MemberData(nameof(Names))]
    public void The_report_is_as_recorded_whatever_the_line_ends(string name)
    {
        string[] parts = File.ReadAllText(Path.Combine(Folder, name)).Split(Divider);
        if (Environment.GetEnvironmentVariable("TANDEM_RECORD") is "1")
        {
            parts[1] = new Config(parts[0]).Report + "\n";
            File.WriteAllText(Path.Combine(Folder, name), string.Join(Divider, parts));
        }

        Assert.Equal(parts[1], new Config(parts[0]).Report + "\n");
        Assert.Equal(parts[1], new Config('\uFEFF' + parts[0].Replace("\n", "\r\n")).Report + "\n");
    }

    [Fact]
    public void Every_code_is_shown_by_a_file_or_is_a_limit()
    {
        string reports = string.Concat(Directory.GetFiles(Folder).Select(File.ReadAllText));
        IEnumerable<string> codes = new[] { typeof(SyntaxCodes), typeof(Binding.BindingCodes) }
            .SelectMany(type => type.GetFields())
            .Select(field => (string)field.GetValue(null))
            .Except([SyntaxCodes.NestingLimit, SyntaxCodes.PreprocessorLimit])
            .Except(NeedRealModules);

        Assert.DoesNotContain(codes, code => !reports.Contains($" {code}: ", StringComparison.Ordinal));
    }

    [Fact]
    public void A_control_character_never_reaches_the_terminal()
    {
        string report = Config.Of("nonsense(\"\e[2J\u202E\");").Report;

        Assert.Contains(@"nonsense(""\x1B[2J\xE2\x80\xAE"");", report);
    }

    [Fact]
    public void A_long_line_is_shown_around_its_fault()
    {
        string padding = string.Concat(Enumerable.Repeat("say(\"é\"); ", 500));

        string[] lines = Config.Of($"{padding}nonsense(); {padding}").Report.Split('\n');

        Assert.InRange(lines[3].Length, 100, 240);
        Assert.Equal(lines[3].IndexOf("nonsense", StringComparison.Ordinal), lines[4].IndexOf('^'));
    }
}
