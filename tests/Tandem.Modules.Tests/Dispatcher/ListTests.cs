using System.Text;
using Tandem.Modules.Dispatcher;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Tests.Dispatcher;

public sealed class ListTests : IDisposable
{
    private readonly Balancer _balancer = new();

    public void Dispose() => _balancer.Dispose();

    [Theory]
    [InlineData("1 192.0.2.1:5070", "1 sip:192.0.2.1:5070 AX 0")]
    [InlineData("sip:192.0.2.1 0 3", "0 sip:192.0.2.1 AX 3")]
    [InlineData("1sip:192.0.2.1#spare", "1 sip:192.0.2.1 AX 0")]
    [InlineData("1 sip:192.0.2.1 a=1", "1 sip:192.0.2.1 AX 0 a=1")]
    [InlineData("1 sip:192.0.2.1 0x1 -5 a=1#2;", "1 sip:192.0.2.1 IX -5 a=1#2")]
    [InlineData("1 sip:192.0.2.1 0 010 a=1; b=2 ;c=\"x y\" # spare", "1 sip:192.0.2.1 AX 10 a=1;b=2;c=\"x y\"")]
    [InlineData("\t1\tsip:[2001:db8::1]:5060\t4\t", "1 sip:[2001:db8::1]:5060 DX 0")]
    public void A_line_is_read_as_it_is_meant(string line, string listed)
    {
        _balancer.Write(line);

        _balancer.Load("exit;");

        Assert.Equal([listed], _balancer.Listed);
        Assert.Empty(_balancer.TakeSaid());
    }

    [Theory]
    [InlineData("utf-8", "\r\n")]
    [InlineData("utf-16", "\r\n")]
    [InlineData("utf-16BE", "\r")]
    public void A_file_reads_the_same_with_any_mark_and_line_end(string encoding, string lineEnd)
    {
        string text = "1 sip:192.0.2.1 0 2 town=Zürich\n1 sip:192.0.2.2\n".ReplaceLineEndings(lineEnd);
        File.WriteAllText(_balancer.ListPath, text, Encoding.GetEncoding(encoding));

        _balancer.Load("exit;");

        Assert.Equal(["1 sip:192.0.2.1 AX 2 town=Zürich", "1 sip:192.0.2.2 AX 0"], _balancer.Listed);
    }

    public static TheoryData<string, string> BadLines => new()
    {
        { "1 sip:192.0.2.2:port", "`sip:192.0.2.2:port` is not a SIP URI" },
        { "one sip:192.0.2.2", "the line does not start with the number of a set" },
        { "99999999999 sip:192.0.2.2", "the line does not start with the number of a set" },
        { "1 sip:192.0.2.2 0 0 socket=udp:127.0.0.1:1", "the server has no socket `udp:127.0.0.1:1`" },
        { "1 sip:192.0.2.2 0 0 sockname=inner", "the server has no socket `inner`" },
        { "1 sip:nowhere.test", "the host `nowhere.test` has no address" },
    };

    [Theory]
    [MemberData(nameof(BadLines))]
    public void A_bad_line_is_named_and_left_out(string line, string cause)
    {
        _balancer.Write($"1 sip:192.0.2.1\r\n{line}\r\n");

        _balancer.Load("exit;");

        Assert.Equal(["1 sip:192.0.2.1 AX 0"], _balancer.Listed);
        Assert.Equal([$"ds.list:2: {cause}; it is left out"], _balancer.TakeSaid());
    }

    [Theory]
    [MemberData(nameof(BadLines))]
    public void A_strict_reload_names_a_bad_line_and_keeps_the_old_list(string line, string cause) =>
        AssertReloadFails($"1 sip:192.0.2.9\n{line}", $"ds.list:2: {cause}", """ "ds_load_mode", 1 """);

    [Theory]
    [InlineData("1 sip:192.0.2.9\n2 # to come", "ds.list:2: the line has no destination")]
    [InlineData("1 sip:192.0.2.9\0\0", "ds.list is not a text file: it has a zero byte")]
    [InlineData(null, "there is no list file ds.list")]
    public void Any_reload_keeps_the_old_list_if_the_file_is_broken(string? list, string cause) =>
        AssertReloadFails(list, cause);

    [Fact]
    public void Text_that_is_not_read_gets_a_warning()
    {
        _balancer.Write("1 sip:192.0.2.1 0 O weight=5");

        _balancer.Load("exit;");

        Assert.Equal(["ds.list:1: `weight=5` follows the attributes `O`, and is not read"], _balancer.TakeSaid());
    }

    [Fact]
    public void An_empty_list_gets_a_warning()
    {
        _balancer.Write("");

        _balancer.Load("exit;");

        Assert.Equal(["ds.list: there is no destination in it"], _balancer.TakeSaid());
    }

    [Fact]
    public void A_load_logs_only_so_many_faults()
    {
        _balancer.Write(string.Concat(Enumerable.Repeat("1 sip:a:b\n", 500)));

        _balancer.Load("exit;");

        Assert.Equal(LoadReport.MaxRemarks + 1, _balancer.TakeSaid().Length);
    }

    [Fact]
    public void Adding_a_bad_destination_fails_and_says_why()
    {
        _balancer.Write("1 sip:192.0.2.1");
        _balancer.Load("exit;");

        RpcException fault =
            Assert.Throws<RpcException>(() => _balancer.Server.Call("dispatcher.add", 1, "sip:a\r\nX-Added: 1"));

        Assert.EndsWith("is not a SIP URI", fault.Message);
        Assert.Equal(["1 sip:192.0.2.1 AX 0"], _balancer.Listed);
    }

    [Fact]
    public void A_failover_list_has_a_limit()
    {
        _balancer.Write(string.Concat(Enumerable.Range(1, 1500).Select(port => $"1 sip:192.0.2.1:{port}\n")));

        _balancer.Load("""ds_select_dst(1, 4); probe_say("$xavp(_dsctx_=>cnt)");""", """ "flags", 2 """);

        Assert.Equal([$"{FailoverList.MaxEntries}"], _balancer.Ask());
    }

    [Theory]
    [InlineData(""" "ds_dns_mode", 9 """, "ds_dns_mode 8 is not supported")]
    [InlineData(""" "ds_default_socket", "udp:127.0.0.1:1" """, "the server has no socket `udp:127.0.0.1:1`")]
    public void A_parameter_that_cannot_work_stops_the_load(string parameter, string cause)
    {
        _balancer.Write("1 sip:192.0.2.1");

        Assert.Contains(cause, Assert.Throws<ConfigRefusedException>(() => _balancer.Load("exit;", parameter)).Message);
    }

    private void AssertReloadFails(string? list, string cause, params string[] parameters)
    {
        _balancer.Write("1 sip:192.0.2.1");
        _balancer.Load("exit;", parameters);
        File.Delete(_balancer.ListPath);
        if (list is not null)
        {
            _balancer.Write(list);
        }

        RpcException fault = Assert.Throws<RpcException>(() => _balancer.Server.Call("dispatcher.reload"));

        Assert.Equal($"Reload failed: {cause}", _balancer.WithoutFolder(fault.Message));
        Assert.Equal(["1 sip:192.0.2.1 AX 0"], _balancer.Listed);
    }
}
