using System.Text;
using static Tandem.Cli.Tests.Test.TestShell;

namespace Tandem.Cli.Tests.Test;

public sealed class RecordTests : IDisposable
{
    private static readonly string Found = Expect("alice", "200 OK");
    private static readonly string NotFound = Expect("bob", "404 Not Found", tag: "{tag2}");

    private readonly TestShell _shell = new();

    public RecordTests() => _shell.Write("edge.cfg", Answers);

    public void Dispose() => _shell.Dispose();

    [Theory]
    [InlineData("\n", "")]
    [InlineData("\r\n", "utf-8")]
    [InlineData("\r\n", "utf-16")]
    [InlineData("\r", "utf-16BE")]
    public void A_recording_keeps_comments_line_ends_and_the_byte_order_mark(string lineEnd, string marked)
    {
        Encoding encoding = marked == "" ? new UTF8Encoding(false) : Encoding.GetEncoding(marked);
        byte[] Spell(string first, string second) =>
        [
            .. encoding.Preamble,
            .. encoding.GetBytes(
                $"# Zoë's.\n\n{Send("alice")}{first}# Then\n# a stranger.\n{Send("bob")}# Refused.\n\n{second}# The end.\n"
                    .ReplaceLineEndings(lineEnd)),
        ];
        File.WriteAllBytes(_shell["a.flow"], Spell("", Found + Found));

        Assert.Equal((0, "a.flow: recorded\n0 passed, 1 recorded, 0 failed\n"), _shell.Test("--record"));

        Assert.Equal(Spell(Found, NotFound), File.ReadAllBytes(_shell["a.flow"]));
        Assert.Equal((0, "1 passed, 0 failed\n"), _shell.Test("--record"));
        Assert.Equal(2, Directory.GetFileSystemEntries(_shell[""]).Length);
    }

    [Fact]
    public void A_flow_without_a_last_line_end_is_recorded()
    {
        _shell.Write("a.flow", Send("alice").TrimEnd());

        _shell.AssertPasses("--record");

        Assert.Equal((Send("alice") + Found).TrimEnd() + "\n", _shell.Read("a.flow"));
    }

    [Theory]
    [InlineData(@"a\r\n=== wait 1s\r\n", "a\n{keep}=== wait 1s\n")]
    [InlineData(@"# a remark\r\n", "{keep}# a remark\n")]
    [InlineData(@"a\r\n \r\n", "a\n{keep} \n")]
    public void A_body_that_looks_like_a_part_of_the_flow_is_recorded_so_that_it_reads_back(string body, string spelled)
    {
        _shell.Write("edge.cfg", Answers
            .Replace("request_route {", $"loadmodule \"textops.so\"\nrequest_route {{ set_reply_body(\"{body}\", \"a/b\");"));
        _shell.Write("a.flow", Send("alice").TrimEnd() + "\n");

        _shell.AssertPasses("--record");

        Assert.EndsWith($"\n\n{spelled}", _shell.Read("a.flow"));
        _shell.AssertPasses();
    }

    [Theory]
    [InlineData("# Expected values: from the manual\n", "", "a.flow:1: it is not recorded, because it says")]
    [InlineData("", "=== reply 198.51.100.9:5060 200 OK\n", "a.flow:10: 198.51.100.9:5060 has had no request to answer")]
    public void A_flow_that_cannot_be_recorded_fails_and_stays_as_it_was(string before, string after, string message)
    {
        string flow = before + Send("alice") + after;
        _shell.Write("a.flow", flow);

        (int code, string said) = _shell.Test("--record");

        Assert.Equal((1, flow), (code, _shell.Read("a.flow")));
        Assert.Contains(message, said);
    }

    [Fact]
    public void A_link_stays_a_link_and_the_file_keeps_its_permissions()
    {
        if (OperatingSystem.IsWindows())
        {
            Assert.Skip("Windows has no such permissions.");
            return;
        }

        const UnixFileMode Mode = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.GroupWrite;
        _shell.Write("real.txt", Send("alice"));
        File.SetUnixFileMode(_shell["real.txt"], Mode);
        File.CreateSymbolicLink(_shell["a.flow"], "real.txt");

        _shell.AssertPasses("--record");

        Assert.Equal("real.txt", new FileInfo(_shell["a.flow"]).LinkTarget);
        Assert.Equal((Send("alice") + Found, Mode), (_shell.Read("real.txt"), File.GetUnixFileMode(_shell["real.txt"])));
    }
}
