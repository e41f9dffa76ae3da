using Tandem.Data;
using Tandem.Proxy.Gateways;

namespace Tandem.Modules.Peers;

/// <summary>Checks rows, whether of a table or a file, and makes a snapshot of them.</summary>
/// <param name="previous">A URI that a peer had there too keeps its health.</param>
internal sealed class PeerTableBuilder(PeerTable? previous)
{
    public const int MaxPeers = 100_000;

    /// <summary>Of sources and URIs together.</summary>
    public const int MaxAddresses = 1_000_000;

    /// <summary>Of a name and of a class: the width of their columns.</summary>
    public const int MaxNameLength = 64;

    private const int Name = 0;
    private const int Class = 1;
    private const int Sources = 2;
    private const int Uris = 3;
    private const int Priority = 4;
    private const int Weight = 5;

    private readonly Dictionary<Text, Peer> _peers = [];
    private readonly Dictionary<(Text Peer, Text Uri), Health> _health =
        (previous?.Uris ?? []).ToDictionary(uri => (uri.Peer.Name, uri.Text), uri => uri.Health);

    private int _addresses;

    /// <summary>What a row has, in this order.</summary>
    public static IReadOnlyList<string> Columns { get; } = ["name", "class", "sources", "uris", "priority", "weight"];

    /// <exception cref="RowException">The row is bad.</exception>
    public void Add(Row row)
    {
        var peer = new Peer(
            ReadName(row, Name),
            ReadName(row, Class),
            row.Integer(Priority, int.MinValue, int.MaxValue) ?? 0,
            row.Integer(Weight, 0, int.MaxValue) ?? 1);
        if (peer.Name.IsEmpty || !_peers.TryAdd(peer.Name, peer))
        {
            throw new RowException(peer.Name.IsEmpty ? "it has no name" : $"two peers have the name `{peer.Name}`");
        }

        peer.Sources = [.. ReadList(row, Sources).Select(source => PeerSource.Parse(peer, source))];
        peer.Uris = [.. ReadList(row, Uris).Select(uri => ReadUri(peer, Text.From(uri, Origin.Service)))];
        _addresses += peer.Sources.Length + peer.Uris.Length;
        if (_peers.Count > MaxPeers || _addresses > MaxAddresses)
        {
            throw new RowException($"there can be no more than {MaxPeers} peers, with {MaxAddresses} sources and URIs");
        }
    }

    public PeerTable Build() => new(_peers.Values);

    private static Text ReadName(Row row, int column)
    {
        string name = (row.String(column) ?? "").Trim();
        return name.EnumerateRunes().Count() <= MaxNameLength && !name.Any(char.IsControl)
            ? Text.From(name, Origin.Service)
            : throw new RowException($"{row.NameOf(column)} must be one line of at most {MaxNameLength} characters");
    }

    private static IEnumerable<string> ReadList(Row row, int column) => (row.String(column) ?? "")
        .Replace(',', ' ')
        .Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
        .Distinct();

    private PeerUri ReadUri(Peer peer, Text uri) =>
        new(peer, uri, _health.GetValueOrDefault((peer.Name, uri)) ?? new Health());
}
