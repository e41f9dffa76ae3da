using Tandem.Modules.Corex;
using Tandem.Proxy.Rpc;
using static Tandem.Modules.Tests.Calls.Phones;

namespace Tandem.Modules.Tests.Corex;

/// <summary>What corex does with files: it parks for them, and bounds their size, number and time.</summary>
public sealed class FileTests : IDisposable
{
    private readonly string _folder = Directory.CreateTempSubdirectory("tandem-files-").FullName;

    private string File1 => Path.Combine(_folder, "one.txt");

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    [Fact]
    public void A_slow_file_holds_back_only_its_own_call()
    {
        File.WriteAllText(File1, "Read");
        using MemoryServer server = StartReading();
        server.Network.BlockingDelay = TimeSpan.FromMilliseconds(200);

        server.Send(Caller, Request("MESSAGE", "slow"));
        server.Send(Caller, Request("OPTIONS", "quick"));
        Assert.Equal(["404"], server.TakeKinds());

        server.Wait(200);
        Assert.Equal("SIP/2.0 200 4", server.Take("200").FirstLine);
    }

    [Fact]
    public void A_file_that_hangs_fails_its_call()
    {
        File.WriteAllText(File1, "Read");
        using MemoryServer server = StartReading();
        server.Network.BlockingDelay = TimeSpan.FromHours(1);

        server.Send(Caller, Request("MESSAGE", "hung"));
        server.Advance(FileQueue.Timeout);

        Assert.Equal(["404"], server.TakeKinds());
        Assert.Contains("took more than 5 seconds", Assert.Single(server.TakeSaid()));
    }

    [Theory]
    [InlineData(FileQueue.MaxLength, "SIP/2.0 200 1048576")]
    [InlineData(FileQueue.MaxLength + 1, "SIP/2.0 404 Unread")]
    public void A_file_is_read_whole_or_not_at_all(int length, string reply)
    {
        File.WriteAllBytes(File1, new byte[length]);
        using MemoryServer server = StartReading();

        server.Send(Caller, Request("MESSAGE", "large"));

        Assert.Equal(reply, Assert.Single(server.TakeSent()).FirstLine);
    }

    [Fact]
    public void Beyond_the_queue_a_read_fails_at_once_and_the_rest_go_on()
    {
        File.WriteAllText(File1, "Read");
        using MemoryServer server = StartReading();
        server.Network.BlockingDelay = TimeSpan.FromMilliseconds(1);

        for (int call = 0; call <= FileQueue.MaxPending; call++)
        {
            server.Send(Caller, Request("MESSAGE", $"call{call}"));
        }

        Assert.Equal(["404"], server.TakeKinds());
        server.Wait(1000);
        Assert.Equal(Enumerable.Repeat("200", FileQueue.MaxPending), server.TakeKinds());
    }

    [Fact]
    public void Writes_of_one_file_keep_their_order()
    {
        using MemoryServer server = StartCorex($$"""request_route { file_write("{{File1}}", "$ci"); }""");
        server.Network.BlockingDelay = TimeSpan.FromMilliseconds(100);
        server.Send(Caller, Request("MESSAGE", "first"));
        server.Network.BlockingDelay = TimeSpan.FromMilliseconds(1);
        server.Send(Caller, Request("MESSAGE", "second"));

        server.Wait(200);

        Assert.Equal("second", File.ReadAllText(File1));
    }

    [Fact]
    public void The_heap_report_goes_to_its_file_or_says_why_not()
    {
        using MemoryServer server = StartCorex("request_route { exit; }");

        server.Call("shm.rprint", File1, "dns_cache.c");
        RpcException failure = Assert.Throws<RpcException>(() => server.Call("corex.shm.rprint", _folder));

        Assert.Matches(@"^heap: \d+ bytes used", File.ReadAllText(File1));
        Assert.StartsWith($"cannot write `{_folder}`", failure.Message);
    }

    [Fact]
    public void A_dns_file_reads_the_same_with_a_byte_order_mark_and_stray_spaces()
    {
        File.WriteAllText(File1, "\uFEFF# hosts\r\n \r\n  type = a ; name=gw.test. ;addr=127.0.0.3;ttl=9; \r\n");
        using MemoryServer server = StartCorex(
            $$"""modparam("corex", "dns_file", "{{File1}}") request_route { forward(); }""");

        server.Send(Caller, Request("MESSAGE", "named", uri: "sip:bob@gw.test:5070"));

        Assert.Equal(Callee, $"{server.Take("MESSAGE").To}");
    }

    [Theory]
    [InlineData("type=A;name=gw.test;addr=::1", "`::1` is not an address for the A record of gw.test")]
    [InlineData("type=MX;name=gw.test", "a DNS record needs a name, and the type A, AAAA or SRV")]
    [InlineData("type=SRV;name=s;addr=gw.test;port=70000", "a DNS record's port must be from 0 to 65535")]
    public void A_bad_record_names_its_file_and_line(string record, string reason)
    {
        File.WriteAllText(File1, $"# hosts\n{record}\n");

        ConfigRefusedException refusal =
            Assert.Throws<ConfigRefusedException>(() => StartCorex($"""modparam("corex", "dns_file", "{File1}")"""));

        Assert.Contains($"{File1}:2: {reason}", refusal.Message);
    }

    [Fact]
    public void An_unknown_attribute_of_a_record_gives_a_warning()
    {
        using MemoryServer server =
            StartCorex("""modparam("corex", "dns_cache", "type=A;name=gw.test;addr=127.0.0.3;tll=5")""");

        Assert.Contains(server.TakeLog(), entry => entry.Text.Contains("gw.test has the unknown attribute `tll`"));
    }

    private static MemoryServer StartCorex(string config) => Start($"loadmodule \"corex\"\n{config}");

    private MemoryServer StartReading() => StartCorex($$"""
        request_route {
            if ($rm == "MESSAGE" && file_read("{{File1}}", "$avp(text)")) sl_send_reply("200", "$(avp(text){s.len})");
            else sl_send_reply("404", "Unread");
        }
        """);
}
