using System.Text;

namespace Tandem.Cli.Tests;

/// <summary>What the command does without starting a server.</summary>
public sealed class CheckTests : IDisposable
{
    private const string Minimal = "listen=udp:127.0.0.1:5060\nrequest_route { exit; }\n";

    private readonly Folder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_good_config_lists_its_sockets()
    {
        (int code, string output, string error) =
            Check(Minimal, "-l", "tcp:127.0.0.2/example.test:5080", "--alias=a.test");

        Assert.Equal((0, "config file ok, exiting...\n"), (code, error));
        Assert.Equal(
            """
            Listening on
            tcp: 127.0.0.2:5060 advertise example.test:5080
            udp: 127.0.0.1:5060
            Aliases:
            *: a.test:*
            """.Split('\n'),
            output.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries));
    }

    [Fact]
    public void Every_error_is_shown_at_once_with_its_place()
    {
        (int code, _, string error) = Check("debugg=1\nloadmodule \"sll\"\nrequest_route {\n    forwad();\n}\n");

        Assert.Equal(255, code);
        Assert.All(["main.cfg:1:1", "main.cfg:2:12", "main.cfg:4:5", "3 errors"], part => Assert.Contains(part, error));
    }

    [Fact]
    public void Each_flag_that_stands_for_a_setting_is_taken()
    {
        string flags = "-E -e -K -r -R -S -T -a no -b 65536 -B 65536 -u 1 -g 1 --server-id=7 --log-engine=json:acA "
            + "-m 64 -M 8 -x tlsf -X fm -N 2 -Q 2 -O 1 -W poll -L /lib --atexit=no --all-errors";

        (int code, _, string error) = Check(Minimal, flags.Split(' '));

        Assert.Equal((0, "config file ok, exiting...\n"), (code, error));
    }

    [Fact]
    public void Flags_define_names_and_load_modules()
    {
        const string Config =
            "#!ifdef MOD_sl\nlisten=udp:HOST:PORT\n#!endif\nrequest_route { sl_send_reply(200, 'OK'); }";

        (_, string output, _) = Check(Config, "--loadmodule=sl.so", "-A", "PORT=5070", "--substdef=!HOST!127.0.0.9!");

        Assert.Contains("udp: 127.0.0.9:5070", output);
    }

    [Theory]
    [InlineData("--modparam=sl:nonsense:i:1", "1 | --modparam sl:nonsense:i:1")]
    [InlineData("--log-engine=xml", "there is no log engine `xml`")]
    [InlineData("--log-engine=json:z", "has no option `z`")]
    [InlineData("-ludp:127.0.0.1:port", "port")]
    public void A_flag_with_a_wrong_setting_is_an_error(string flag, string message)
    {
        (int code, _, string error) = Check("loadmodule \"sl\"\n" + Minimal, flag);

        Assert.Equal(255, code);
        Assert.Contains(message, error);
    }

    [Fact]
    public void A_config_that_cannot_be_read_is_named()
    {
        Assert.Contains("none.cfg: there is no such file", Run("", "-c", "-f", _folder["none.cfg"]).Error);
        Assert.Contains("it is a directory", Run("", "-c", "-f", _folder.Root).Error);
    }

    [Fact]
    public void A_config_may_come_from_standard_input() =>
        Assert.Equal(0, Run("\uFEFF" + Minimal.ReplaceLineEndings("\r\n"), "-c", "-f", "-").Code);

    [Fact]
    public void A_printed_config_has_its_includes_and_only_the_chosen_branches()
    {
        _folder.Write("routes.cfg", "request_route { exit; } # all\n");
        string path = _folder.Write("main.cfg", """
            #!define LEVEL 2
            #!ifdef QUIET
            debug=0
            #!ifdef LEVEL
            debug=1
            #!endif
            #!else
            debug=LEVEL
            #!endif
            include_file "routes.cfg"
            """);

        (int code, string output, _) = Run("", "--cfg-print", "-f", path);

        Assert.Equal(0, code);
        Assert.Equal(
            ["#!define LEVEL 2", "debug=LEVEL", "request_route { exit; } # all"],
            output.Split('\n', StringSplitOptions.RemoveEmptyEntries));
    }

    private (int Code, string Output, string Error) Check(string config, params string[] flags) =>
        Run("", ["-c", "-f", _folder.Write("main.cfg", config), .. flags]);

    private static (int Code, string Output, string Error) Run(string input, params string[] arguments)
    {
        var output = new MemoryStream();
        var error = new MemoryStream();
        using var terminal = new Terminal(new MemoryStream(Encoding.UTF8.GetBytes(input)), output, error);
        int code = TandemCommand.Run(arguments, terminal);
        return (code, Encoding.UTF8.GetString(output.ToArray()), Encoding.UTF8.GetString(error.ToArray()));
    }
}
