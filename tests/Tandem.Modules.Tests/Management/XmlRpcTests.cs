using System.Text;
using System.Xml.Linq;
using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Tests.Transports;
using Tandem.Modules.XmlRpc;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Tests.Management;

public sealed class XmlRpcTests
{
    private const string Dispatch = """
        loadmodule "xmlrpc"
        loadmodule "htable"
        modparam("htable", "htable", "t=>size=4")
        modparam("xmlrpc", "route", "RPC")
        modparam("xmlrpc", "token", "sesame")
        request_route { exit; }
        route[RPC] { dispatch_rpc(); }

        """;

    private static readonly string Echo = Call("core.echo", "hello");

    [Theory]
    [InlineData("127.0.0.2", "", "hello")]
    [InlineData("127.0.0.2", "Origin: https://page.test\r\n", "401 Unauthorized")]
    [InlineData("192.0.2.7", "", "401 Unauthorized")]
    [InlineData("192.0.2.7", "Authorization: Bearer wrong\r\n", "401 Unauthorized")]
    [InlineData("192.0.2.7", "Authorization: Basic !\r\n", "401 Unauthorized")]
    [InlineData("192.0.2.7", "Authorization: Bearer sesame\r\n", "hello")]
    [InlineData("192.0.2.7", "Authorization: Basic YW55OnNlc2FtZQ==\r\n", "hello")]
    public void Commands_need_loopback_or_the_token(string host, string header, string answer)
    {
        using MemoryServer server = StreamPeer.StartServer(Dispatch);

        Assert.Equal(answer, Ask(StreamPeer.Connect(server, $"{host}:40000"), Echo, header));
    }

    [Fact]
    public void A_request_that_a_local_proxy_passed_on_is_not_local()
    {
        using MemoryServer server = Phones.Start("""
            loadmodule "xmlrpc"
            request_route { dispatch_rpc(); }
            """);

        server.Send(Phones.Caller, Phones.Request("POST", "a", more: "Via: SIP/2.0/UDP 192.0.2.7;branch=z9hG4bKx"));

        Assert.Equal("401 Unauthorized", Said(Assert.Single(server.TakeSent()).Text));
    }

    [Theory]
    [InlineData("""<!DOCTYPE methodCall [<!ENTITY e "text">]>""", "&e;")]
    [InlineData("""<!DOCTYPE methodCall SYSTEM "absent.dtd">""", "a")]
    [InlineData("", "&e;")]
    public void A_document_with_a_dtd_or_an_entity_is_refused(string prolog, string value)
    {
        using MemoryServer server = StreamPeer.StartServer(Dispatch);

        Assert.Equal("400 Invalid XML-RPC Document", Ask(StreamPeer.Connect(server), prolog + Call("core.echo", value)));
    }

    [Fact]
    public void A_document_has_a_limit_of_depth()
    {
        string nested = string.Concat(Enumerable.Repeat("<a>", 100_000));

        var fault = Assert.Throws<RpcException>(() => MethodCall.Parse(Encoding.UTF8.GetBytes(nested), false));

        Assert.Equal("the document is nested more than 32 deep", fault.Message);
    }

    [Fact]
    public void Any_text_stays_one_value_of_an_answer()
    {
        byte[] answer = MethodResponse.Result(new Text([.. "</string>]]>&\r\u0001"u8, 0xFF]), escapesCr: true);

        XElement only = Assert.Single(XDocument.Load(new MemoryStream(answer)).Descendants("string"));
        Assert.Equal("</string>]]>&\r\uFFFD\uFFFD", only.Value);
    }

    [Theory]
    [InlineData(1, "Ok. Key set to new value.")]
    [InlineData(0, "400 argument 3 of htable.seti must be a whole number")]
    public void Without_autoconversion_digits_are_no_number(int converts, string answer)
    {
        using MemoryServer server = StreamPeer.StartServer($"""{Dispatch}modparam("xmlrpc", "autoconversion", {converts})""");

        Assert.Equal(answer, Ask(StreamPeer.Connect(server), Call("htable.seti", "t", "k", "5")));
    }

    [Theory]
    [InlineData("", "POST /RPC2", "403 main sip:127.0.0.1:9")]
    [InlineData("", "GET /RPC2", "403 main sip:127.0.0.1:9")]
    [InlineData("", "PUT /RPC2", "403 xhttp /RPC2")]
    [InlineData("", "POST /other", "403 xhttp /other")]
    [InlineData("", "POST /RPC2/skipped", "403 xhttp /RPC2/skipped")]
    [InlineData("""modparam("xmlrpc", "mode", 1)""", "POST /RPC2", "403 xhttp /RPC2")]
    public void What_is_not_taken_goes_on_to_xhttp(string setting, string start, string answer)
    {
        using MemoryServer server = StreamPeer.StartServer($$"""
            loadmodule "xmlrpc"
            loadmodule "xhttp"
            modparam("xmlrpc", "url_match", "^/RPC2")
            modparam("xmlrpc", "url_skip", "skipped")
            {{setting}}
            request_route { xmlrpc_reply("403", "main $ru"); }
            event_route[xhttp:request] { xmlrpc_reply("403", "xhttp $hu"); }
            """);

        Assert.Equal(answer, Ask(StreamPeer.Connect(server), Echo, start: start));
    }

    [Theory]
    [InlineData("", false)]
    [InlineData("exit;", false)]
    [InlineData("return -1;", true)]
    public void A_route_that_returns_a_failure_closes_the_connection(string ending, bool isClosed)
    {
        using MemoryServer server = StreamPeer.StartServer(Dispatch.Replace("dispatch_rpc();", $"dispatch_rpc(); {ending}"));
        StreamPeer client = StreamPeer.Connect(server);

        Assert.Equal(("hello", isClosed), (Ask(client, Echo), client.IsClosed));
    }

    [Fact]
    public void Without_its_route_the_server_starts_and_takes_no_request()
    {
        using MemoryServer server = StreamPeer.StartServer(Dispatch.Replace("[RPC]", "[RCP]"));
        StreamPeer client = StreamPeer.Connect(server);

        client.Send("GET /RPC2 HTTP/1.1\r\n\r\n");

        Assert.Equal(("", true), (client.Take(), client.IsClosed));
    }

    private static string Call(string method, params string[] values) =>
        $"<methodCall><methodName>{method}</methodName><params>"
        + string.Concat(values.Select(value => $"<param><value>{value}</value></param>"))
        + "</params></methodCall>";

    private static string Ask(StreamPeer client, string body, string header = "", string start = "POST /RPC2")
    {
        client.Send($"{start} HTTP/1.1\r\n{header}Content-Length: {body.Length}\r\n\r\n{body}");
        return Said(client.Take());
    }

    /// <summary>The numbers and strings in a reply's body.</summary>
    private static string Said(string reply)
    {
        Assert.Contains(" 200 OK\r\n", reply);
        IEnumerable<XElement> elements = XDocument.Parse(reply.Split("\r\n\r\n", 2)[1]).Descendants();
        return string.Join(' ', elements.Where(one => one.Name.LocalName is "int" or "string").Select(one => one.Value));
    }
}
