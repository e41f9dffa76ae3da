using Tandem.Script.Variables;

namespace Tandem.Modules.IpOps;

/// <summary>Tests of an address's text.</summary>
[Module("ipops", About = "Tests and compares IP addresses, and asks DNS.")]
internal static class IpOpsModule
{
    /// <summary>True for an IPv4 or IPv6 address, the latter with or without brackets.</summary>
    [Function("is_ip")]
    public static bool IsAddress([SafeInSql] Text ip) => Read(ip).Form != AddressForm.None;

    /// <summary>True for an IPv4 or IPv6 address without brackets.</summary>
    [Function("is_pure_ip")]
    public static bool IsPure([SafeInSql] Text ip) => Read(ip).IsPure;

    /// <summary>True for an IPv4 address.</summary>
    [Function("is_ipv4")]
    public static bool IsV4([SafeInSql] Text ip) => Read(ip).Form == AddressForm.V4;

    /// <summary>True for an IPv6 address without brackets.</summary>
    [Function("is_ipv6")]
    public static bool IsV6([SafeInSql] Text ip) => Read(ip).Form == AddressForm.V6;

    /// <summary>True for an IPv6 address in brackets.</summary>
    [Function("is_ipv6_reference")]
    public static bool IsReference([SafeInSql] Text ip) => Read(ip).Form == AddressForm.Reference;

    /// <summary>1 for IPv4, 2 for IPv6, 3 for IPv6 in brackets, and -1 for anything else.</summary>
    [Function("ip_type")]
    public static int FormOf(Text ip) => (int)Read(ip).Form;

    /// <summary>Stores the name of the address's range, such as <c>PRIVATE</c> or <c>GLOBAL-UNICAST</c>.</summary>
    [Function("detailed_ip_type")]
    public static bool NameRange(Run run, Text ip, WritableVariable result) =>
        Read(ip) is { Form: not AddressForm.None } address && result.Set(run, AddressRanges.NameOf(address));

    /// <summary>As <c>detailed_ip_type</c>, but false for IPv6.</summary>
    [Function("detailed_ipv4_type")]
    public static bool NameV4Range(Run run, Text ip, WritableVariable result) => IsV4(ip) && NameRange(run, ip, result);

    /// <summary>As <c>detailed_ip_type</c>, but false for IPv4.</summary>
    [Function("detailed_ipv6_type")]
    public static bool NameV6Range(Run run, Text ip, WritableVariable result) =>
        Read(ip).IsV6 && NameRange(run, ip, result);

    /// <summary>True if both are the same address, however they are written.</summary>
    [Function("compare_ips")]
    public static bool AreSame(Text ip1, Text ip2) => Read(ip1).IsSameAs(Read(ip2));

    /// <summary>As <c>compare_ips</c>, but false if one has brackets.</summary>
    [Function("compare_pure_ips")]
    public static bool AreSameAndPure(Text ip1, Text ip2) => IsPure(ip1) && IsPure(ip2) && AreSame(ip1, ip2);

    /// <summary>True if the text starts with a private IPv4 address. Anything may follow, such as a port.</summary>
    [Function("is_ip_rfc1918")]
    public static bool IsPrivate(Text ip)
    {
        // Kamailio stops at the first digit of the last octet (own/ipops/private-names.flow).
        ReadOnlySpan<byte> text = ip.Span;
        int end = 0;
        for (int dots = 0; dots < 3 && end < text.Length; end++)
        {
            dots += text[end] == '.' ? 1 : 0;
        }

        WrittenAddress start = WrittenAddress.Read(end < text.Length ? text[..(end + 1)] : default);
        return start is { Form: AddressForm.V4, Address.V4: var bits }
            && (bits >> 24 == 10 || bits >> 20 == 0xAC1 || bits >> 16 == 0xC0A8);
    }

    /// <summary>True if the address is in one of a list, such as <c>10.0.0.0/8,2001:db8::/32,192.0.2.1</c>.</summary>
    [Function("is_in_subnet")]
    [IdentifiesSender]
    public static bool IsInSubnet(Run run, [SafeInSql] Text ip, Text subnets)
    {
        if (Read(ip) is not { IsPure: true } address)
        {
            return false;
        }

        foreach (Range range in subnets.Span.Split((byte)','))
        {
            Text subnet = subnets[range].Trim();
            switch (address.IsWithin(subnet.Span))
            {
                case true:
                    run.Note($"{ip} is in {subnet}");
                    return true;
                case null when !subnet.IsEmpty:
                    run.Note($"`{subnet}` is no subnet, and matches nothing");
                    break;
            }
        }

        return false;
    }

    private static WrittenAddress Read(Text text) => WrittenAddress.Read(text.Span);
}
