using System.Text.Json.Nodes;
using static Tandem.Cli.Tests.Check.CheckShell;

namespace Tandem.Cli.Tests.Check;

public sealed class CheckVerbTests : IDisposable
{
    private const string Clean = "request_route { exit; }\n";
    private const string Warned = "request_route { exit; forward(); }\n";
    private const string Faulty = "request_route { forwad(); }\n";

    private readonly Folder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(0, Clean, "--strict")]
    [InlineData(0, Warned, "--json")]
    [InlineData(1, Warned, "--strict")]
    [InlineData(0, Warned, "--strict --allow t0305,T0306")]
    [InlineData(1, Faulty, "--allow T0203")]
    [InlineData(1, Faulty, "--json")]
    [InlineData(0, Faulty, "--syntax")]
    [InlineData(1, "request_route { exit }", "--syntax")]
    [InlineData(0, "request_route { STOP; }", "-A STOP=exit")]
    [InlineData(0, "request_route { STOP; }", "-ASTOP=exit")]
    [InlineData(0, "shm_force_alloc=yes\n" + Clean, "--strict --list-no-effect")]
    public void The_exit_code_tells_whether_something_was_found(int code, string config, string flags) =>
        Assert.Equal(code, CheckShell.Check(config, flags.Split(' ')).Code);

    [Theory]
    [InlineData("check", "name the config to check")]
    [InlineData("check - --jsn", "there is no flag `--jsn`")]
    [InlineData("check - --allow T9999", "there is no code `T9999`")]
    [InlineData("check - --syntax --list-no-effect", "`--syntax` loads no module")]
    public void Bad_usage_exits_with_2(string line, string message)
    {
        (int code, string output, string error) = Run(Clean, line.Split(' '));

        Assert.Equal((2, ""), (code, output));
        Assert.Contains(message, error);
    }

    [Fact]
    public void Each_file_is_checked_by_itself()
    {
        string[] paths = [_folder.Write("a.cfg", Faulty), _folder["none.cfg"], _folder.Write("b.cfg", Clean)];

        (int code, string output, _) = Run("", ["check", .. paths]);

        Assert.Equal(1, code);
        Assert.Equal(
            [$"{paths[0]}: 1 error, no warnings", $"{paths[1]}: 1 error, no warnings", $"{paths[2]}: no errors, no warnings"],
            output.Split('\n').Where(line => line.StartsWith(_folder.Root, StringComparison.Ordinal)));
    }

    [Fact]
    public void JSON_has_the_shape_of_the_manual()
    {
        const string Expected = """
            {
              "errors": 2,
              "warnings": 0,
              "diagnostics": [
                {
                  "code": "T0216", "severity": "error",
                  "message": "the config needs a module that Tandem does not have: topos", "label": null,
                  "help": "topos, loaded at line 1; the script names nothing of it",
                  "file": "-", "line": 1, "column": 12, "end": { "line": 1, "column": 19 }, "config": "-"
                },
                {
                  "code": "T0203", "severity": "error", "message": "there is no function `forwad`", "label": null,
                  "help": "did you mean `forward`?",
                  "file": "-", "line": 2, "column": 17, "end": { "line": 2, "column": 23 }, "config": "-"
                }
              ],
              "missing": [
                {
                  "module": "topos", "kind": "module", "name": "topos", "reason": null,
                  "file": "-", "line": 1, "column": 12, "end": { "line": 1, "column": 19 }, "config": "-"
                }
              ]
            }
            """;

        string output = CheckShell.Check("loadmodule \"topos\"\n" + Faulty, "--json").Output;

        Assert.Equal(JsonNode.Parse(Expected).ToJsonString(), JsonNode.Parse(output).ToJsonString());
    }

    [Fact]
    public void A_finding_without_a_place_has_nulls_for_it()
    {
        JsonObject finding = JsonNode.Parse(CheckShell.Check("debug=2", "--json").Output)["diagnostics"][0].AsObject();

        Assert.Equal(
            ["label", "help", "file", "line", "column", "end"],
            finding.Where(member => member.Value is null).Select(member => member.Key));
    }

    [Theory]
    [InlineData("", "forward(); # tandem: allow T0306")]
    [InlineData("", "forward(); // tandem: allow T0301, T0306 while we test")]
    [InlineData("", "  # tandem: allow T0306\nforward();")]
    [InlineData("T0306", "forward(); # tandem: allow T0301")]
    [InlineData("T0306", "exit; # tandem: allow T0306\nforward();")]
    [InlineData("T0203", "forwad(); # tandem: allow T0203")]
    public void A_comment_silences_a_warning_of_its_line(string codes, string lines) =>
        Assert.Equal(codes, Codes($"request_route {{\nexit;\n{lines}\n}}"));

    [Fact]
    public void Settings_without_effect_are_listed_on_request()
    {
        const string Config = "loadmodule \"ctl\"\nmodparam(\"ctl\", \"binrpc_buffer_size\", 4096)\n" + Clean;

        Assert.Equal("", Codes(Config));
        Assert.Equal(
            """
            note T0309: ctl's parameter `binrpc_buffer_size` has no effect
             --> -:2:17
              |
            2 | modparam("ctl", "binrpc_buffer_size", 4096)
              |                 ^^^^^^^^^^^^^^^^^^^^

            -: no errors, no warnings

            """,
            CheckShell.Check(Config, "--list-no-effect").Output);
    }

    [Fact]
    public void Names_interfaces_and_databases_of_another_machine_are_taken_on_trust()
    {
        string config = $$"""
            listen=udp:sip.invalid:5060
            listen=tcp:bond7:5060
            loadmodule "db_sqlite"
            loadmodule "permissions"
            modparam("permissions", "db_url", "sqlite:///{{_folder["none.db"]}}")
            request_route { allow_source_address(); }
            """;

        Assert.Equal("", Codes(config));
        Assert.Empty(Directory.GetFileSystemEntries(_folder.Root));
    }

    [Fact]
    public void Hundreds_of_uses_of_a_missing_module_are_one_error()
    {
        string uses = string.Concat(Enumerable.Repeat("evapi_close(); $var(a) = $evapi(msg);\n", 300));
        _folder.Write("routes.cfg", $"request_route {{ {uses} }}");
        string path = _folder.Write("main.cfg", "loadmodule \"pv\"\nloadmodule \"evapi\"\ninclude_file \"routes.cfg\"\n");

        string output = Run("", "check", path).Output;

        Assert.Contains($"evapi_close: lines 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12 of {_folder["routes.cfg"]} and 288 more", output);
        Assert.EndsWith(": 1 error, no warnings\n", output);
    }

    [Fact]
    public void Kamailios_flag_gives_the_same_warnings_and_fails_only_for_what_cannot_start()
    {
        const string Config = "loadmodule \"tm\"\nrequest_route { t_on_failure(\"NONE\"); exit; t_relay(); }\n";

        (int code, _, string error) = Run(Config, "-c", "-f", "-", "-l", "udp:127.0.0.1:5060");

        Assert.Equal(0, code);
        Assert.All(["warning T0215", "warning T0306"], part => Assert.Contains(part, error));
        Assert.EndsWith("config file ok, exiting...\n", error);
        Assert.Equal(1, CheckShell.Check(Config).Code);
    }
}
