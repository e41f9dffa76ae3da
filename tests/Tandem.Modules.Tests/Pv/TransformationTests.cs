using System.Numerics;

namespace Tandem.Modules.Tests.Pv;

/// <summary>What Kamailio 5.6 lacks or gets wrong, with values from the manuals.</summary>
public sealed class TransformationTests
{
    private static readonly string[] Plain =
    [
        "s.len", "s.int", "s.trim", "s.rmhdws", "s.unquote", "s.unbracket", "s.substr,-2,5", "s.select,-2,;",
        "s.rafter,;", "s.decode.hexa", "s.decode.base58", "s.decode.base64", "s.decode.7bit", "s.unescape.user",
        "s.unescape.common", "s.ftime,%c", "uri.port", "uri.param,a", "uri.rmparam,a", "uri.suri", "uri.tosocket",
        "urialias.decode", "nameaddr.name", "nameaddr.len", "tobody.host", "param.name,-1", "param.value,a",
        "s.selectws,1", "line.at,-1",
    ];

    [Theory]
    [InlineData("\"abc\"", "{s.sha1}", "a9993e364706816aba3e25717850c26c9cd0d89d")]
    [InlineData("\"12 34\\t56\"", "{s.selectws,2}", "56")]
    [InlineData("\"a\\r\\n\\t b\"", "{s.rmhdws}", "a b")]
    [InlineData("\"a\\r\\n\\t b\"", "{s.rmhlws}", "ab")]
    [InlineData("\"abcde\"", "{s.fmtlines,2,1}{s.escape.crlf}", "ab\\r\\n cd\\r\\n e")]
    [InlineData("\"abcd\"", "{s.fmtlinet,2,1}{s.encode.hexa}", "61620d0a096364")]
    [InlineData("\"a_b\"", "{s.replace,_, }", "a b")]
    [InlineData("\"é\"", "{s.escape.user}", "%c3%a9")]
    [InlineData("\"01\"", "{s.decode.hexa}{val.json}", "\\u0001")]
    [InlineData("\"42\"", "{s.intv}{num.fdigit}", "4")]
    [InlineData("\"42\"", "{num.ldigit}", "0")]
    [InlineData("\"sip:h;a=1\"", "{uri.rmparam,A}", "sip:h")]
    [InlineData("\"sip:h;a;b?c=d\"", "{uri.rmparam,b}", "sip:h;a?c=d")]
    [InlineData("\"Al <sip:a@h>\"", "{nameaddr.name}{s.len}", "2")]
    [InlineData("1609502400", "{s.ftime,%G-W%V}", "2020-W53")]
    public void A_transformation_gives_what_its_manual_says(string input, string steps, string expected) =>
        Assert.Equal(expected, PvScript.Print($"$(var(s){steps})", $"$var(s) = {input};"));

    [Theory]
    [InlineData("s.encode.base58", "s.decode.base58")]
    [InlineData("s.encode.base64", "s.decode.base64")]
    [InlineData("s.encode.base64urlt", "s.decode.base64urlt")]
    [InlineData("s.escape.common", "s.unescape.common")]
    [InlineData("s.escape.user", "s.unescape.user")]
    [InlineData("s.escape.param", "s.unescape.param")]
    [InlineData("s.urlencode.param", "s.urldecode.param")]
    public void Decoding_undoes_encoding(string encode, string decode)
    {
        using var server = PvScript.Start(
            $$"""xerr(">$(hdr(X){s.decode.hexa}{{{encode}}}{{{decode}}}{s.encode.hexa})");""");
        var random = new Random(1);
        for (int length = 1; length < 100; length++)
        {
            string bytes = Convert.ToHexStringLower([.. new byte[length % 3], .. RandomBytes(random, length)]);

            server.Send($"X: {bytes}");

            Assert.Equal(bytes, server.Printed());
        }
    }

    [Theory]
    [InlineData(1024, true)]
    [InlineData(1025, false)]
    public void Base_58_takes_up_to_1024_bytes(int length, bool isTaken)
    {
        string digits = $"{Math.Ceiling(BigInteger.Log(BigInteger.Pow(256, length), 58))}";

        string printed = PvScript.Print(
            "$(hdr(X){s.decode.hexa}{s.encode.base58}{s.len})", headers: $"X: {new string('f', 2 * length)}");

        Assert.Equal(isTaken ? digits : "", printed);
    }

    [Fact]
    public void No_input_stops_the_route()
    {
        string all = string.Concat(Plain.Select(step => $"$var(x) = $(var(s){{{step}}});"));
        using var server = PvScript.Start($$"""$var(s) = $(hdr(X){s.decode.hexa}); {{all}} xerr(">done");""");
        string[] pieces =
            ["sip:", "a", "=", ";", "<", ">", "\"", "\\", "@", ":", "~", "1", "%", ",", " ", "\r\n", "?", "[", "\0"];
        var random = new Random(1);
        for (int round = 0; round < 1000; round++)
        {
            string input = string.Concat(random.GetItems(pieces, random.Next(9)));

            server.Send($"X: {Convert.ToHexString([.. input.Select(each => (byte)each)])}");

            Assert.True(server.Printed() == "done", input);
        }
    }

    private static byte[] RandomBytes(Random random, int length)
    {
        byte[] bytes = new byte[length];
        random.NextBytes(bytes);
        return bytes;
    }
}
