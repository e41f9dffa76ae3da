using System.Net;
using System.Text;
using CsCheck;

namespace Tandem.Net.Tests;

public sealed class AddressTests
{
    [Theory]
    [InlineData("192.0.2.105", "192.0.2.105")]
    [InlineData("010.001.000.009", "10.1.0.9")]
    [InlineData("[::1]", "::1")]
    [InlineData("::", "::")]
    [InlineData("2001:DB8:0:0:AB:0:0:CD", "2001:db8::ab:0:0:cd")]
    [InlineData("2001:db8::1:2:3:4:f", "2001:db8:0:1:2:3:4:f")]
    [InlineData("2001:0:0:1:0:0:0:a", "2001:0:0:1::a")]
    [InlineData("fd00:0:0:0:0:0:0:0", "fd00::")]
    [InlineData("::a:b", "::0.10.0.11")]
    [InlineData("64:ff9b::192.0.2.1", "64:ff9b::c000:201")]
    [InlineData("::ffff:192.0.2.1", "192.0.2.1")]
    public void An_address_prints_in_its_shortest_lower_case_form(string text, string printed) =>
        Assert.Equal(printed, IpAddress.Parse(text).ToString());

    [Theory]
    [InlineData("")]
    [InlineData("1")]
    [InlineData("1.2.3")]
    [InlineData("1.2.3.")]
    [InlineData("1.2.3.4.5")]
    [InlineData("1.2.3.256")]
    [InlineData("1.2.3.0004")]
    [InlineData("1.2.3.4 ")]
    [InlineData("[1.2.3.4]")]
    [InlineData("[]")]
    [InlineData("[::1")]
    [InlineData(":::")]
    [InlineData(":1")]
    [InlineData("1::2::3")]
    [InlineData("1:2:3:4:5:6:7")]
    [InlineData("1:2:3:4:5:6:7:8:9")]
    [InlineData("1:2:3:4::5:6:7:8")]
    [InlineData("1.2.3.4::")]
    [InlineData("::12345")]
    [InlineData("::1\0")]
    [InlineData("fe80::1%eth0")]
    public void Text_that_is_not_wholly_an_address_is_refused(string text) =>
        Assert.False(IpAddress.TryParse(text, out _));

    [Fact]
    public void Any_address_reads_back_the_same_here_and_in_the_base_library()
    {
        Gen<byte> octet = Gen.OneOf(Gen.Const((byte)0), Gen.Const((byte)0), Gen.Byte);
        Gen.OneOf(octet.Array[4], octet.Array[16]).Sample(ReadsBack, seed: "0000000000001", iter: 2000);

        static void ReadsBack(byte[] bytes)
        {
            var address = new IpAddress(bytes);
            Assert.Equal(address, IpAddress.Parse(address.ToString(brackets: true)));
            Assert.Equal(address, IpAddress.Parse(new IPAddress(bytes).ToString()));
            Assert.Equal(address.ToIPAddress(), IPAddress.Parse(address.ToString()));
        }
    }

    [Fact]
    public void The_longest_address_fills_the_stated_length()
    {
        const string Longest = "[ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff]";
        byte[] text = new byte[IpAddress.MaxTextLength];
        Assert.Equal(text.Length, IpAddress.Parse(Longest).Format(text, brackets: true));
        Assert.Equal(Longest, Encoding.ASCII.GetString(text));
    }

    [Theory]
    [InlineData("127.9.9.9", true, false, false)]
    [InlineData("::1", true, false, false)]
    [InlineData("0.0.0.0", false, true, false)]
    [InlineData("::", false, true, false)]
    [InlineData("224.0.1.75", false, false, true)]
    [InlineData("ff02::1", false, false, true)]
    [InlineData("1::7f00:1", false, false, false)]
    public void An_address_knows_its_kind(string text, bool loopback, bool any, bool multicast)
    {
        IpAddress address = IpAddress.Parse(text);
        Assert.Equal((loopback, any, multicast), (address.IsLoopback, address.IsAny, address.IsMulticast));
    }

    [Theory]
    [InlineData("10.1.2.3/8", "10.255.0.1", true)]
    [InlineData("10.0.0.0/255.255.254.0", "10.0.1.9", true)]
    [InlineData("10.0.0.0/255.255.254.0", "10.0.2.0", false)]
    [InlineData("10.0.0.1", "10.0.0.1", true)]
    [InlineData("10.0.0.1", "10.0.0.0", false)]
    [InlineData("0.0.0.0/0", "203.0.113.1", true)]
    [InlineData("0.0.0.0/0.0.0.0", "::1", false)]
    [InlineData("::/0", "2001:db8::1", true)]
    [InlineData("::/::", "10.0.0.1", false)]
    [InlineData("[2001:db8::]/33", "2001:db8:7fff::1", true)]
    [InlineData("2001:db8::/ffff:ffff:8000::", "2001:db8:8000::1", false)]
    public void A_subnet_holds_the_addresses_of_its_prefix_and_family(string text, string address, bool contains)
    {
        Assert.True(Subnet.TryParse(text, out Subnet subnet));
        Assert.Equal(contains, subnet.Contains(IpAddress.Parse(address)));
    }

    [Theory]
    [InlineData("10.0.0.0/")]
    [InlineData("10.0.0.0/33")]
    [InlineData("10.0.0.0/-1")]
    [InlineData("10.0.0.0/255.0.255.0")]
    [InlineData("10.0.0.0/ffff::")]
    [InlineData("::/129")]
    public void A_subnet_with_a_bad_length_or_mask_is_refused(string text) =>
        Assert.False(Subnet.TryParse(text, out _));

    [Fact]
    public void An_endpoint_needs_a_port_and_brackets_around_IPv6()
    {
        Assert.Equal("[::1]:5060", Endpoint.Parse("[::1]:5060").ToString());
        Assert.False(Endpoint.TryParse("::1:5060", out _));
        Assert.False(Endpoint.TryParse("10.0.0.1", out _));
        Assert.False(Endpoint.TryParse("10.0.0.1:65536", out _));
    }
}
