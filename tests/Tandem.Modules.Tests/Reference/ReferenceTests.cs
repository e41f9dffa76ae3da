using System.Reflection;
using System.Text.RegularExpressions;
using Tandem.Proxy.Checks;

namespace Tandem.Modules.Tests.Reference;

/// <summary>Keeps <c>docs/reference</c> as the declarations have it. <c>TANDEM_RECORD=1</c> writes it.</summary>
public sealed class ReferenceTests
{
    private static readonly string Folder = typeof(ReferenceTests).Assembly
        .GetCustomAttributes<AssemblyMetadataAttribute>().Single(data => data.Key == "Reference").Value;

    private static readonly DescribedModule[] Modules = DescribedModule.All();

    [Fact]
    public void The_reference_is_not_stale()
    {
        Dictionary<string, string> pages = Modules.ToDictionary(module => $"{module.Name}.md", ModulePage.Write);
        pages.Add("README.md", IndexPage.Write(Modules));
        if (Environment.GetEnvironmentVariable("TANDEM_RECORD") == "1")
        {
            Record(pages);
        }

        Dictionary<string, string> stored = Directory.GetFiles(Folder, "*.md")
            .ToDictionary(Path.GetFileName, path => File.ReadAllText(path).ReplaceLineEndings("\n"));
        string[] stale = [.. pages.Except(stored).Select(page => page.Key), .. stored.Keys.Except(pages.Keys)];
        Assert.True(stale is [], $"Run with TANDEM_RECORD=1 to renew in docs/reference: {string.Join(", ", stale)}");
    }

    [Fact]
    public void The_page_on_compatibility_lists_the_modules_that_Tandem_has_and_lacks()
    {
        string[] sections = File.ReadAllText(Path.Combine(Folder, "..", "compatibility.md")).Split("\n## ");
        string[] own = [.. Modules.Select(module => module.Name).Except(["core"]).Order()];
        IEnumerable<string> foreign = Regex.Matches(KamailioModules.Read(), @"(?m)^\w+(?=:)").Select(name => name.Value);
        IEnumerable<string> Listed(string section, int column) =>
            from row in section.Split('\n')
            where row.StartsWith('|')
            from name in Regex.Matches(row.Split('|')[column], @"`(\w+)`")
            orderby name.Groups[1].Value
            select name.Groups[1].Value;

        Assert.Equal(own, Listed(sections[1], 1));
        Assert.Equal(foreign.Except(own).Order(), Listed(sections[2], 2));
    }

    [Fact]
    public void Every_module_says_once_what_it_is_for()
    {
        string[] wrong = [.. Modules.Where(module => module.Abouts.Length != 1).Select(module => module.Name)];

        Assert.True(wrong is [], $"Give exactly one [Module] attribute an About in: {string.Join(", ", wrong)}");
    }

    [Fact]
    public void Every_member_has_a_summary()
    {
        string[] bare =
        [
            .. Modules.SelectMany(module => module.Members)
                .Where(member => member.Summary.Length == 0)
                .Select(member => $"{member.Source.DeclaringType.Name}.{member.Source.Name}"),
        ];

        Assert.True(bare is [], $"No summary on: {string.Join(", ", bare)}");
    }

    private static void Record(Dictionary<string, string> pages)
    {
        Directory.CreateDirectory(Folder);
        Array.ForEach(Directory.GetFiles(Folder, "*.md"), File.Delete);
        foreach ((string name, string text) in pages)
        {
            File.WriteAllText(Path.Combine(Folder, name), text);
        }
    }
}
