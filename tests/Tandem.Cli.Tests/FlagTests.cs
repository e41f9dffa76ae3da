using Tandem.Cli.Flags;

namespace Tandem.Cli.Tests;

public sealed class FlagTests
{
    [Theory]
    [InlineData("-DD -n 4 -f a.cfg --debug=3")]
    [InlineData("-DDn4 -fa.cfg --debug 3")]
    [InlineData("-D -dddDn 4 -f b.cfg -f a.cfg --")]
    public void Flags_may_be_joined_as_getopt_allows(string line)
    {
        ServerFlags flags = Parse(line);

        Assert.Equal(
            (false, 4, "a.cfg", 3), (flags.Detaches, flags.Server.Workers, flags.ConfigPath, flags.Server.Debug));
    }

    [Theory]
    [InlineData("-E", true)]
    [InlineData("-D", false)]
    [InlineData("-DD", false)]
    [InlineData("-DDD", true)]
    public void A_daemon_is_the_default(string line, bool detaches) => Assert.Equal(detaches, Parse(line).Detaches);

    [Fact]
    public void A_list_of_hosts_is_one_address_each() => Assert.Equal(
        ["udp:lo:5065", "udp:127.0.0.2:5065", "[::1]"],
        FlagParser.Parse(["-l", "udp:(lo, 127.0.0.2):5065", "-l", "[::1]"]).Server.Listen);

    [Theory]
    [InlineData("8080", "127.0.0.1:8080")]
    [InlineData("localhost:0", "127.0.0.1:0")]
    [InlineData("*:80", "0.0.0.0:80")]
    [InlineData("[::1]:8080", "[::1]:8080")]
    public void The_console_is_on_loopback_unless_a_host_is_given(string value, string endpoint) =>
        Assert.Equal(endpoint, $"{Parse($"--console {value}").ConsoleEndpoint}");

    [Theory]
    [InlineData("-z", "there is no flag `-z`")]
    [InlineData("--substdf=x", "there is no flag `--substdf`")]
    [InlineData("-f", "`-f` needs a value")]
    [InlineData("--alias=", "`--alias` needs a value")]
    [InlineData("--help=1", "`--help` takes no value")]
    [InlineData("-n 0", "`-n` takes a number from 1 to 256")]
    [InlineData("-m lots", "`-m` takes a number")]
    [InlineData("-a maybe", "`-a` takes yes or no")]
    [InlineData("-x heap", "`-x` takes fm, qm, tlsf")]
    [InlineData("--modparam=xlog:prefix:i:x", "`--modparam` takes module:name")]
    [InlineData("-t /jail", "`-t` (chroot) is not supported")]
    [InlineData("--console 65536", "`--console` takes a port, or an address and a port")]
    [InlineData("--console 127.0.0.1", "`--console` takes a port")]
    [InlineData("--console :8080", "`--console` takes a port")]
    [InlineData("--console ::1:8080", "`--console` takes a port")]
    [InlineData("start", "`start` is not a flag")]
    public void A_wrong_flag_is_refused_by_name(string line, string message) =>
        Assert.StartsWith(message, Assert.Throws<CommandException>(() => Parse(line)).Message);

    [Fact]
    public void The_help_names_each_of_Kamailios_flags()
    {
        const string Names =
            "-a --alias --atexit -A -b -B -c --cfg-print -d --debug -D -e -E -f -g -G -h --help -I -K -l "
            + "--loadmodule --log-engine -L -m --modparam --all-errors -M -n -N -O -P -Q -r -R --server-id --subst "
            + "--substdef --substdefs -S -t -T -u -v --version -V -x -X -Y -w -W";

        string help = Parse("-h").Information;

        Assert.All(Names.Split(' '), name => Assert.Matches($@" {name}[ =,\n]", help));
    }

    private static ServerFlags Parse(string line) => FlagParser.Parse(line.Split(' '));
}
