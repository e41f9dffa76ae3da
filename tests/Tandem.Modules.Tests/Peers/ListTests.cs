using Tandem.Modules.Tests.Pv;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Tests.Peers;

/// <summary>How the list of peers is read.</summary>
public sealed class ListTests : IDisposable
{
    private const string PrintSender = """from_peer(); xerr(">$peer(name)");""";

    private readonly Trunks _trunks = new();

    public void Dispose() => _trunks.Dispose();

    [Theory]
    [InlineData(",a,192.0.2.1", "it has no name")]
    [InlineData("new,a", "two peers have the name `new`")]
    [InlineData("b,a,192.0.2.256", "the source `192.0.2.256` is no IP address or subnet")]
    [InlineData("b,a,gw.example.test", "the source `gw.example.test` is no IP address or subnet")]
    [InlineData("b,a,192.0.2.1/2", "the source `192.0.2.1/2` has bits beyond its length; write 192.0.0.0/2")]
    [InlineData("b,a,192.0.2.1:70000", "the source `192.0.2.1:70000` has no valid port")]
    [InlineData("b,a,,192.0.2.1:5060", "`192.0.2.1:5060` is no SIP URI")]
    [InlineData("b,a,,sip:a.test?Route=x", "`sip:a.test?Route=x` is no SIP URI")]
    [InlineData("b,a,,sip:a.test;transport=pigeon", "`sip:a.test;transport=pigeon` names an unknown transport")]
    [InlineData("b,a,,sip:a.test,first", "priority is `first`, which is no whole number")]
    [InlineData("b,a,,sip:a.test,1,-1", "weight is -1")]
    [InlineData("b,a,192.0.2.1,192.0.2.2,sip:a.test,1,1", "a cell has no column; put a list that has commas in quotes")]
    [InlineData("\"b\nX-Injected: 1\",a", "name must be one line")]
    public void A_reload_names_a_bad_row_and_keeps_the_old_list(string row, string fault)
    {
        _trunks.Start("old,a,127.0.0.2", PrintSender);
        _trunks.Write($"{Trunks.Heading}new,a,127.0.0.2\n{row}");

        RpcException error = Assert.Throws<RpcException>(() => _trunks.Server.Call("peers.reload"));
        Assert.Contains($"peers.csv:3: {fault}", error.Message);
        Assert.Equal("old", _trunks.Ask());
    }

    [Theory]
    [InlineData("", "peers.csv:1: the first line must name the columns")]
    [InlineData("a,pstn,127.0.0.2", "peers.csv:1: the first line must name the columns")]
    [InlineData("PK\0\0", "peers.csv: it is not text")]
    [InlineData("name,source\na,127.0.0.2", "peers.csv:1: the column `source` is unknown")]
    [InlineData("name,uris,URIs\na", "peers.csv:1: the column `uris` is unknown or named twice")]
    public void A_file_with_a_bad_heading_stops_the_start(string text, string fault)
    {
        _trunks.Write(text);

        Assert.Contains(fault, Assert.Throws<ConfigRefusedException>(() => _trunks.Load(PrintSender)).Message);
    }

    [Theory]
    [InlineData("\uFEFFname,sources\r\na,127.0.0.2\r\n\r\n")]
    [InlineData("Our trunks\nID; Sources ;Name\n7; 192.0.2.1,127.0.0.2 ; a \n")]
    [InlineData("name,sources,priority\na,127.0.0.2,9.0\nb,127.0.0.2,10")]
    [InlineData("name\tsources\na\t\"192.0.2.1,\n127.0.0.2\"")]
    public void A_file_reads_the_same_however_it_was_saved(string text)
    {
        _trunks.Write(text);
        _trunks.Load(PrintSender);

        Assert.Equal("a", _trunks.Ask());
    }

    [Theory]
    [InlineData("192.0.2.0/255.255.255.0:5080", "192.0.2.0/24:5080")]
    [InlineData("2001:DB8::5080", "2001:db8::5080")]
    [InlineData("[2001:db8::1]", "2001:db8::1")]
    [InlineData("[2001:db8::1]:5080", "[2001:db8::1]:5080")]
    [InlineData("2001:db8::/32:5080", "2001:db8::/32:5080")]
    public void A_source_is_listed_as_it_was_understood(string written, string listed)
    {
        _trunks.Start($"a,pstn,{written}\nb,media,127.0.0.2", PrintSender);

        var peer = (RpcStruct)Assert.Single((RpcArray)_trunks.Server.Call("peers.list", "pstn"));
        Assert.Equal(listed, Assert.Single((RpcArray)peer.Single(member => member.Name == "sources").Value).ToString());
    }

    [Fact]
    public void Loading_warns_of_what_can_never_match()
    {
        _trunks.Start("a,pstn,127.0.0.2\nb,pstn,127.0.0.2 127.0.0.2:5080\nc,media,127.0.0.2\nd,pstn", PrintSender);

        Assert.Equal(
            ["the source 127.0.0.2 of `b` can never match: `a` has it too", "`d` has no source and no URI"],
            _trunks.Server.Log.Where(entry => entry.Source == "peers").Select(entry => entry.Text));
    }

    [Theory]
    [InlineData("loadmodule \"tm\"", "set either db_url or file")]
    [InlineData("""modparam("peers", "file", "peers.csv")""", "probes need the module tm")]
    public void A_config_that_lacks_something_is_told_what(string more, string fault)
    {
        string config = PvScript.Config("exit;", $"loadmodule \"peers\"\n{more}");

        Assert.Contains(fault, Assert.Throws<ConfigRefusedException>(() => _trunks.Server.Load(config)).Message);
    }
}
