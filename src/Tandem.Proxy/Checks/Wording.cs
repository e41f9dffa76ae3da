using Tandem.Script.Checks;

namespace Tandem.Proxy.Checks;

/// <summary>A piece of a text. With neither member set, nothing is known of it.</summary>
/// <param name="Text">What the script wrote.</param>
/// <param name="Sender">The variable by which a sender's text came in.</param>
internal readonly record struct Piece(string? Text = null, Mention? Sender = null, bool MayEndLine = false);

/// <summary>One way in which a text may be put together at run time.</summary>
internal sealed class Wording(params Piece[] pieces) : IEquatable<Wording>
{
    /// <summary>The ways that are kept of one text.</summary>
    public const int MaxWays = 8;

    private const int MaxPieces = 512;

    private readonly int _hash = pieces.Aggregate(0, (hash, piece) => HashCode.Combine(hash, piece.Text));

    public static Wording Unknown { get; } = new(default(Piece));

    public IReadOnlyList<Piece> Pieces => pieces;

    public Mention? Sender => pieces.Select(piece => piece.Sender).FirstOrDefault(sender => sender is not null);

    /// <summary>Of too many ways, keeps those with a sender's text first, and lets one stand for the rest.</summary>
    public static Wording[] Limit(IEnumerable<Wording> ways)
    {
        Wording[] all = [.. ways.Distinct()];
        return all.Length <= MaxWays
            ? all
            : [.. all.OrderBy(way => way.Sender is null).ThenBy(way => way.Spelling).Take(MaxWays - 1), Unknown];
    }

    // Orders the ways alike in every process, which their hash codes do not.
    private string Spelling => string.Concat(pieces.Select(piece => piece.Text ?? piece.Sender?.Written ?? "?"));

    public Wording Append(Wording more) =>
        pieces.Length + more.Pieces.Count > MaxPieces ? Unknown : new Wording([.. pieces, .. more.Pieces]);

    public bool Equals(Wording? other) => other == this || (other is not null && pieces.SequenceEqual(other.Pieces));

    public override bool Equals(object? obj) => Equals(obj as Wording);

    public override int GetHashCode() => _hash;
}
