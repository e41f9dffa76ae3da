using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Tests.Explain;

namespace Tandem.Modules.Tests.Routing;

public sealed class GroupFileTests : IDisposable
{
    private readonly Stories _rig = new();

    public void Dispose() => _rig.Dispose();

    [Theory]
    [InlineData("[0]\n^112$\n[1]\n^a\\ \n")]
    [InlineData("\uFEFF[0]\r\n^112$\r\n\r\n[1]\r\n^a\\ \r\n")]
    [InlineData("[0] \n^112$ \t\n  \n[1]\t\n^a\\   ")]
    public void Line_ends_a_byte_order_mark_and_trailing_spaces_change_nothing(string file)
    {
        Load(file);

        _rig.Invite();

        Assert.Equal(["1", "1", "-1"], _rig.Server.TakeSaid());
    }

    [Theory]
    [InlineData("^a\n[0]", "groups:1: a pattern stands before the first group")]
    [InlineData("[0]\n^a\n(b", "groups:3: the pattern is broken: at offset 0: '(' is never closed")]
    [InlineData("[0]\n[1]\n[2]", "groups:3: there are more than max_groups (2) groups")]
    [InlineData("#\n[0]\n123456\n123456", "groups:2: the group has more than group_max_size (10) bytes")]
    [InlineData("# nothing", "has no group")]
    public void A_bad_file_is_refused_with_its_line(string file, string fault) =>
        Assert.Contains(fault, Assert.Throws<ConfigRefusedException>(() => Load(file)).Message);

    [Fact]
    public void A_pattern_that_is_passed_over_for_its_indent_draws_a_warning()
    {
        Load("[0]\n # a comment\n ^112$\n");

        Assert.EndsWith(
            "groups:3: the line starts with a space, and so is passed over",
            Assert.Single(_rig.Server.TakeLog(), entry => entry.Level == LogLevel.Warning).Text);
    }

    private void Load(string file) => _rig.Load(
        $$"""
        modparam("regex", "file", "{{_rig.Write("groups", file)}}")
        modparam("regex", "max_groups", 2)
        modparam("regex", "group_max_size", 10)
        request_route {
            pcre_match_group("112"); probe_say("$rc");
            pcre_match_group("a b", 1); probe_say("$rc");
            pcre_match_group("ab", 1); probe_say("$rc");
        }
        """,
        "regex");
}
