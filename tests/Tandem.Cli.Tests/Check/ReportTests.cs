using System.Reflection;
using System.Text.RegularExpressions;
using Tandem.Cli.Check;

namespace Tandem.Cli.Tests.Check;

/// <summary>Each file in <c>reports/</c> is a config, a line <c>=== report</c>, and all that the verb prints.</summary>
public sealed class ReportTests
{
    private const string Divider = "=== report\n";

    private static readonly string Project = typeof(ReportTests).Assembly
        .GetCustomAttributes<AssemblyMetadataAttribute>()
        .Single(data => data.Key == "ProjectFolder")
        .Value;

    private static readonly string Reports = Path.Combine(Project, "Check", "reports");

    public static TheoryData<string> Names => [.. Directory.GetFiles(Reports).Select(Path.GetFileName).Order()];

    [Theory]
    [MemberData(nameof(Names))]
    public void The_report_is_as_recorded_whatever_the_line_ends(string name)
    {
        string[] parts = File.ReadAllText(Path.Combine(Reports, name)).Split(Divider);
        if (Environment.GetEnvironmentVariable("TANDEM_RECORD") is "1")
        {
            parts[1] = CheckShell.Check(parts[0]).Output;
            File.WriteAllText(Path.Combine(Reports, name), string.Join(Divider, parts));
        }

        int code = parts[1].Contains(": no errors, ", StringComparison.Ordinal) ? 0 : 1;
        Assert.Equal((code, parts[1], ""), CheckShell.Check(parts[0]));
        Assert.Equal((code, parts[1], ""), CheckShell.Check('\uFEFF' + parts[0].Replace("\n", "\r\n")));
    }

    [Fact]
    public void The_manual_explains_each_code_and_no_other()
    {
        string manual = File.ReadAllText(Path.Combine(Project, "..", "..", "docs", "check.md"));

        IEnumerable<string> explained = Regex.Matches(manual, @"^(?:\| |### )(T\d{4})\b", RegexOptions.Multiline)
            .Select(heading => heading.Groups[1].Value);

        Assert.Equal(CheckVerb.Codes.Order(), explained.Order());
    }
}
