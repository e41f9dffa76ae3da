using System.Globalization;
using Tandem.Script.Binding;

namespace Tandem.Modules.Corex;

/// <summary>A DNS record as <c>dns_cache</c> writes it: <c>attribute=value;…</c>.</summary>
/// <param name="Unknown">The attributes that were passed over, as in Kamailio.</param>
internal readonly record struct WrittenRecord(DnsRecord Record, IReadOnlyList<string> Unknown)
    : IArgument<WrittenRecord>
{
    private const int Unresolvable = 1;
    private const int Permanent = 2;

    private static readonly string[] TextAttributes = ["type", "name", "addr"];

    private static readonly Dictionary<string, uint> HighestNumbers = new()
    {
        ["ttl"] = uint.MaxValue,
        ["priority"] = ushort.MaxValue,
        ["weight"] = ushort.MaxValue,
        ["port"] = ushort.MaxValue,
        ["flags"] = uint.MaxValue,
    };

    public static Parsed<WrittenRecord> Parse(Text text, Scope scope)
    {
        var texts = new Dictionary<string, string>();
        var numbers = new Dictionary<string, uint>();
        var unknown = new List<string>();
        foreach (Parameter attribute in new ParameterList(text.Span))
        {
            string name = text.Slice(attribute.Name.Start, attribute.Name.Length).ToString().ToLowerInvariant();
            string value = text.Slice(attribute.Value.Start, attribute.Value.Length).ToString();
            if (TextAttributes.Contains(name))
            {
                texts[name] = value;
            }
            else if (!HighestNumbers.TryGetValue(name, out uint highest))
            {
                unknown.Add(name);
            }
            else if (uint.TryParse(value, CultureInfo.InvariantCulture, out uint number) && number <= highest)
            {
                numbers[name] = number;
            }
            else
            {
                return new Refusal($"a DNS record's {name} must be from 0 to {highest}, not `{value}`");
            }
        }

        return Build(texts, numbers).TryGet(out DnsRecord? record, out Refusal? refusal)
            ? new WrittenRecord(record, unknown)
            : refusal;
    }

    private static Parsed<DnsRecord> Build(Dictionary<string, string> texts, Dictionary<string, uint> numbers)
    {
        string type = texts.GetValueOrDefault("type", "").ToUpperInvariant();
        string name = texts.GetValueOrDefault("name", "");
        string address = texts.GetValueOrDefault("addr", "");
        if (type is not ("A" or "AAAA" or "SRV") || name is "")
        {
            return new Refusal("a DNS record needs a name, and the type A, AAAA or SRV");
        }

        uint flags = numbers.GetValueOrDefault("flags");
        TimeSpan? lifetime = (flags & Permanent) != 0 ? null : TimeSpan.FromSeconds(numbers.GetValueOrDefault("ttl"));
        if ((flags & Unresolvable) != 0)
        {
            return new AddressRecord(name, lifetime, IsV6: type == "AAAA", Address: null);
        }

        if (type == "SRV")
        {
            int Read(string attribute) => (int)numbers.GetValueOrDefault(attribute);
            var service = new ServiceRecord(name, lifetime, address, Read("port"), Read("priority"), Read("weight"));
            return address is "" ? new Refusal($"the SRV record of {name} lacks its addr") : service;
        }

        return IpAddress.TryParse(address, out IpAddress host) && host.IsV6 == (type == "AAAA")
            ? new AddressRecord(name, lifetime, host.IsV6, host)
            : new Refusal($"`{address}` is not an address for the {type} record of {name}");
    }
}
