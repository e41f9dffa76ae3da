using Tandem.Script.Syntax;

namespace Tandem.Proxy;

/// <summary>
/// One address of a <c>listen</c> line, a <c>socket</c> block or a <c>-l</c> flag, as it was written.
/// </summary>
internal sealed record ListenSpec(SocketAddress Bind)
{
    /// <summary>The most ports in one range.</summary>
    public const int MaxRange = 1024;

    public SocketAddress? Advertise { get; init; }

    public Text Name { get; init; }

    public bool IsVirtual { get; init; }

    public string? MulticastInterface { get; init; }

    /// <summary>Reads <c>address [advertise address] [name "name"] [virtual]</c>, once or several times over.</summary>
    public static List<ListenSpec> ParseLine(IReadOnlyList<Atom> values)
    {
        var specs = new List<ListenSpec>();
        for (int i = 0; i < values.Count; i++)
        {
            string word = values[i].Kind == AtomKind.Bare ? new Text(values[i].Text).ToString().ToLowerInvariant() : "";
            if (specs.Count == 0 || word is not ("advertise" or "name" or "virtual"))
            {
                specs.Add(new ListenSpec(AddressOf(new Text(values[i].Text))));
            }
            else if (word == "virtual")
            {
                specs[^1] = specs[^1] with { IsVirtual = true };
            }
            else
            {
                Text value = ++i < values.Count
                    ? new Text(values[i].Text)
                    : throw new ConfigException($"`{word}` lacks its value");
                specs[^1] = specs[^1].With(word, value);
            }
        }

        return specs;
    }

    /// <summary>
    /// Reads the keys and values of <c>socket = { … }</c>, whose <c>bind</c> may hold a range of ports.
    /// </summary>
    public static List<ListenSpec> ParseBlock(IReadOnlyList<Atom> values)
    {
        var spec = new ListenSpec(default(SocketAddress));
        int? lastPort = null;
        for (int i = 0; i + 1 < values.Count; i += 2)
        {
            string key = new Text(values[i].Text).ToString().ToLowerInvariant();
            var value = new Text(values[i + 1].Text);
            int dash = value.Span.LastIndexOf((byte)'-');
            bool hasPort = dash > 0 && value.Span[..dash].TrimEnd("0123456789"u8).EndsWith((byte)':');
            if (key == "bind" && hasPort && AsciiText.TryParseNumber(value.Span[(dash + 1)..], out int port))
            {
                lastPort = port;
                value = value[..dash];
            }

            spec = spec.With(key, value);
        }

        if (spec.Bind.Host.IsEmpty)
        {
            throw new ConfigException("a socket needs its address", "add `bind = udp:address:port;`");
        }

        return lastPort is { } last ? spec.Spread(last) : [spec];
    }

    /// <summary>Reads <c>address[/advertised[/name]]</c>.</summary>
    public static ListenSpec ParseFlag(string flag)
    {
        string[] parts = flag.Split('/', 3);
        return new ListenSpec(AddressOf(Text.From(parts[0])))
        {
            Advertise = parts is [_, not "", ..] ? AddressOf(Text.From(parts[1])) : null,
            Name = Text.From(parts.ElementAtOrDefault(2) ?? ""),
        };
    }

    public static SocketAddress AddressOf(Text text) => SocketAddress.Parse(text, null!).OrThrow();

    private ListenSpec With(string key, Text value) => key switch
    {
        "bind" => this with { Bind = AddressOf(value) },
        "advertise" => this with { Advertise = AddressOf(value) },
        "name" => this with { Name = value },
        "virtual" => this with { IsVirtual = ((Value)value).IsTrue },

        // These share out Kamailio's processes.
        "agname" or "workers" => this,
        "vrf" => throw new ConfigException("a socket's `vrf` is not supported", "start Tandem with `ip vrf exec`"),
        _ => throw new ConfigException($"a socket has no `{key}`", "it has bind, advertise, name and virtual"),
    };

    private List<ListenSpec> Spread(int lastPort)
    {
        if (lastPort < Bind.Port || lastPort > ushort.MaxValue || lastPort - Bind.Port >= MaxRange)
        {
            throw new ConfigException($"{Bind.Port}-{lastPort} is not a range of at most {MaxRange} ports");
        }

        return
        [
            .. Enumerable.Range(0, lastPort - Bind.Port + 1).Select(step => this with
            {
                Bind = Bind with { Port = Bind.Port + step },
                Advertise = Advertise is { Port: > 0 } first ? first with { Port = first.Port + step } : Advertise,
                Name = Name.IsEmpty ? Name : Text.From($"{Name}{Bind.Port + step}"),
            }),
        ];
    }
}
