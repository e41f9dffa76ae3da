using System.Reflection;

namespace Tandem.PlugIns.Tests;

/// <summary>Loads the example plug-in, and one that uses it as a library, from files.</summary>
public sealed class LoaderTests : IDisposable
{
    private static readonly string Built = typeof(LoaderTests).Assembly
        .GetCustomAttributes<AssemblyMetadataAttribute>().Single(data => data.Key == "PlugIns").Value;

    private readonly string _folder = Directory.CreateTempSubdirectory("tandem-").FullName;

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    [Fact]
    public void The_example_config_runs_the_example_plug_in()
    {
        Copy("", "Acme.dll");
        string config = File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "acme.cfg"));
        using MemoryServer server = Start(config);

        server.Request(user: "0049301");

        string sent = Assert.Single(server.TakeSent()).Text;
        Assert.StartsWith("OPTIONS sip:+49301@example.com ", sent);
        Assert.EndsWith("X-Edge: from 127.0.0.2\r\nX-International: yes\r\n\r\n", sent);
    }

    [Theory]
    [InlineData("sub", "loadmodule \"sub/Acme.dll\"")]
    [InlineData("sub", "loadmodule \"FOLDER/sub/Acme.dll\"")]
    [InlineData("sub", "loadmodule \" Acme.dll \"\nloadpath \"/nowhere:sub\"")]
    [InlineData("sub", "mpath=\"FOLDER/sub/\"\nloadmodule \"Acme.dll\"")]
    [InlineData("last", "loadmodule \"Acme.dll\"")]
    public void A_plug_in_is_found_by_its_path_or_in_a_folder_of_the_search(string folder, string lines)
    {
        Copy(folder, "Acme.dll");

        using MemoryServer server = Start(lines.Replace("FOLDER", _folder));

        Assert.True(server.Server.Program.Scope.Modules.IsLoaded("acme"));
    }

    [Fact]
    public void A_missing_file_is_the_only_error_and_names_where_it_was_looked_for()
    {
        string report = Refusal("loadmodule \"Acme.dll\"\nmodparam(\"acme\", \"header\", \"X\")");

        Assert.Contains($"there is no file {_folder}/Acme.dll or {_folder}/last/Acme.dll", report);
        Assert.DoesNotContain("no module", report);
    }

    [Fact]
    public void A_file_that_is_no_assembly_is_refused()
    {
        File.WriteAllText(Path.Combine(_folder, "Acme.dll"), "ELF");

        Assert.Contains("is not a .NET assembly", Refusal("loadmodule \"Acme.dll\""));
    }

    [Fact]
    public void A_library_beside_a_plug_in_is_loaded_but_not_its_copy_of_the_sdk()
    {
        Copy("", "Dependent.dll", "Dependent.deps.json", "Acme.dll", "Tandem.Sdk.dll");
        using MemoryServer server =
            Start("loadmodule \"xlog\"\nloadmodule \"Dependent.dll\"\nrequest_route { xerr(\"$library_header\"); }");

        server.Request();

        Assert.Equal(["X-Acme"], server.Said());
    }

    [Fact]
    public void A_missing_library_is_named()
    {
        Copy("", "Dependent.dll");

        Assert.Contains("Could not load file or assembly 'Acme", Refusal("loadmodule \"Dependent.dll\""));
    }

    [Fact]
    public void A_file_is_loaded_again_only_once_it_has_changed_and_may_be_overwritten_meanwhile()
    {
        Copy("", "Acme.dll");
        string file = Path.Combine(_folder, "Acme.dll");
        var loader = new PlugInLoader(_folder, []);
        Type first = loader.Open("Acme.dll", [""])[0].Type;
        Assert.Same(first, loader.Open("Acme.dll", [""])[0].Type);

        File.WriteAllBytes(file, File.ReadAllBytes(Path.Combine(Built, "Dependent.dll")));
        Assert.NotNull(Activator.CreateInstance(first));

        File.WriteAllBytes(file, [.. File.ReadAllBytes(Path.Combine(Built, "Acme.dll")), 0]);
        Assert.NotSame(first, loader.Open("Acme.dll", [""])[0].Type);
    }

    private void Copy(string folder, params string[] files)
    {
        string target = Directory.CreateDirectory(Path.Combine(_folder, folder)).FullName;
        foreach (string file in files)
        {
            File.Copy(Path.Combine(Built, file), Path.Combine(target, file));
        }
    }

    private MemoryServer Start(string config) => Host.Start(new PlugInLoader(_folder, ["last"]).Open, config, _folder);

    private string Refusal(string config) => Assert.Throws<ConfigRefusedException>(() => Start(config)).Message;
}
