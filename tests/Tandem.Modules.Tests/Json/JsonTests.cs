using System.Globalization;
using System.Text;
using System.Text.Json;
using Tandem.Modules.Json;
using Tandem.Modules.Tests.Calls;

namespace Tandem.Modules.Tests.Json;

public sealed class JsonTests
{
    private const string Modules = """
        loadmodule "xlog"
        loadmodule "textops"
        loadmodule "jansson"
        loadmodule "json"
        loadmodule "rtjson"

        """;

    private const string Relay = """
        rtjson_push_routes();
        t_on_branch("OUT");
        t_relay();
        }
        branch_route[OUT] { if (!rtjson_update_branch()) xlog("L_ERR", ">> refused"); }
        """;

    [Fact]
    public void Any_text_that_is_set_stays_one_value()
    {
        using MemoryServer server = Start("""
            $var(j) = '{"role":"guest"}';
            jansson_set("str", "name", "$(hdr(X){s.decode.hexa})", "$var(j)");
            xlog("L_ERR", ">> $var(j)");
            }
            """);
        string[] pieces = ["\"", "\\", "\",\"role\":\"admin", "}", "\r\n", "\t", "\u0001", "é", "😀", "\\u0041", "$", "a"];
        var random = new Random(1);
        for (int i = 0; i < 200; i++)
        {
            string name = string.Concat(random.GetItems(pieces, random.Next(1, 6)));

            string json = Assert.Single(Send(server, $"X: {Convert.ToHexString(Encoding.UTF8.GetBytes(name))}"));

            Assert.Equal(
                [("role", "guest"), ("name", name)],
                JsonElement.Parse(json).EnumerateObject().Select(member => (member.Name, member.Value.GetString())));
        }
    }

    [Theory]
    [InlineData("""jansson_get("a", "$hdr(X)", "$var(v)");""")]
    [InlineData("""json_get_string("$hdr(X)", "a", "$var(v)");""")]
    [InlineData("""$var(v) = $(hdr(X){json.parse,a});""")]
    [InlineData("""jansson_xdecode("$hdr(X)", "d"); $var(v) = $xavp(d=>a);""")]
    [InlineData("""$var(j) = $hdr(X); jansson_set("int", "b", 1, "$var(j)"); jansson_get("a", "$var(j)", "$var(v)");""")]
    public void A_line_end_from_a_senders_document_starts_no_header(string read)
    {
        using MemoryServer server = Start($$"""
            {{read}}
            if (!append_hf("Y: $var(v)\r\n")) xlog("L_ERR", ">> refused $(var(v){s.len})");
            }
            """);

        Assert.Equal(["refused 7"], Send(server, """X: {"a": "1\r\u000aZ: 2"}"""));
    }

    [Theory]
    [InlineData(JsonNode.MaxDepth, true)]
    [InlineData(JsonNode.MaxDepth + 1, false)]
    [InlineData(400_000, false)]
    public void A_document_has_a_limit_of_depth(int depth, bool isRead)
    {
        Text json = Text.From(new string('[', depth) + new string(']', depth));

        foreach (JsonSyntax syntax in Enum.GetValues<JsonSyntax>())
        {
            Assert.Equal(isRead, JsonParser.TryParse(json, syntax, new Arena(), out _, out string fault));
            Assert.Equal(isRead ? null : "the text is not JSON: it is nested more than 128 deep at byte 129", fault);
        }
    }

    [Theory]
    [InlineData(JsonNode.MaxValues - 1, true)]
    [InlineData(JsonNode.MaxValues, false)]
    public void A_document_has_a_limit_of_values(int items, bool isRead)
    {
        Text json = Text.From($"[{string.Join(',', Enumerable.Repeat(0, items))}]");

        Assert.Equal(isRead, JsonParser.TryParse(json, JsonSyntax.Strict, new Arena(), out _, out _));
    }

    [Theory]
    [InlineData(127, "1")]
    [InlineData(128, "-1")]
    [InlineData(5000, "-1")]
    public void A_path_cannot_make_a_document_too_deep_to_read(int steps, string code)
    {
        using MemoryServer server = Start("""
            $var(j) = "{}";
            jansson_set("array", "$hdr(X)", "[]", "$var(j)");
            xlog("L_ERR", ">> $rc");
            }
            """);

        Assert.Equal([code], Send(server, $"X: {string.Join('.', Enumerable.Repeat('a', steps))}"));
    }

    [Fact]
    public void A_real_number_reads_back_the_same()
    {
        var random = new Random(1);
        IEnumerable<double> numbers = Enumerable.Range(0, 2000).Select(i => i % 2 == 0
            ? BitConverter.Int64BitsToDouble(random.NextInt64(long.MinValue, long.MaxValue))
            : random.Next(-100_000, 100_000) * Math.Pow(10, random.Next(-12, 14)));

        Assert.All(numbers.Where(double.IsFinite), number =>
            Assert.Equal(number, double.Parse(RealNumbers.Shortest(number), CultureInfo.InvariantCulture)));
    }

    [Fact]
    public void Get_field_takes_the_order_of_older_releases_too()
    {
        using MemoryServer server = Start("""
            jansson_get_field('{"a": {"b": 7}}', "a.b", "$var(v)");
            xlog("L_ERR", ">> $rc $var(v)");
            }
            """);

        Assert.Equal(["1 7"], Send(server, "X: 1"));
    }

    [Theory]
    [InlineData("plain", true)]
    [InlineData("""1\r\nEvil: 2""", false)]
    [InlineData("""1\r\n\r\nbody""", false)]
    public void A_sender_adds_no_header_through_a_routing_document(string text, bool isAdded)
    {
        using MemoryServer server = Start($$$"""
            $var(j) = '{"routing": "serial", "routes": [{"headers": {"extra": "Y: ' + $hdr(X) + '"}}]}';
            rtjson_init_routes("$var(j)");
            {{{Relay}}}
            """);

        Assert.Equal(isAdded ? [] : ["refused"], Send(server, $"X: {text}"));

        string[] lines = Assert.Single(server.TakeSent()).Text.Split("\r\n");
        Assert.Equal(isAdded ? ["Y: plain"] : [], lines.Where(line => line is ['Y' or 'E' or 'b', ..]));
    }

    [Theory]
    [InlineData("uri")]
    [InlineData("dst_uri")]
    [InlineData("path")]
    public void A_route_with_a_line_end_is_not_pushed(string key)
    {
        using MemoryServer server = Start("""
            rtjson_init_routes("$hdr(X)");
            rtjson_push_routes();
            xlog("L_ERR", ">> $rc $ru");
            }
            """);

        string[] log = Send(server, $$"""X: {"routing": "serial", "routes": [{"{{key}}": "sip:a\r\nEvil: 1"}]}""");

        Assert.Equal([$"-1 sip:bob@{Phones.Callee}"], log);
    }

    /// <param name="rest">The script after the opening of its request route.</param>
    private static MemoryServer Start(string rest) => Phones.Start($"{Modules}request_route {{\n{rest}");

    /// <summary>Gives what the script logged after its marks.</summary>
    private static string[] Send(MemoryServer server, string header)
    {
        server.Send(Phones.Caller, Phones.Request("OPTIONS", "c", more: header));
        return [.. from entry in server.TakeLog() where entry.Text is ['>', '>', ' ', ..] select entry.Text[3..]];
    }
}
