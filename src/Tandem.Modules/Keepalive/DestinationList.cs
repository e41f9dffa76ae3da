using System.Runtime.InteropServices;

namespace Tandem.Modules.Keepalive;

/// <summary>The destinations of all owners. It outlives a program, and any thread may use it.</summary>
internal sealed class DestinationList
{
    public const int MaxDestinations = 100_000;

    private readonly Lock _lock = new();

    // Each URI's destinations, the newest first. Most have one owner.
    private readonly Dictionary<Text, List<Destination>> _byUri = [];
    private int _count;

    /// <summary>A lasting URI for a text that may lack its scheme; null if it is none.</summary>
    public static Text? UriOf(Text text)
    {
        bool hasScheme = text.Span.StartsWith("sip:"u8) || text.Span.StartsWith("sips:"u8);
        Text uri = hasScheme ? text.Keep() : new Text([.. "sip:"u8, .. text.Span], text.Origin);
        return StoredUri.IsValid(uri) ? uri : null;
    }

    public Destination[] ToArray()
    {
        lock (_lock)
        {
            return [.. _byUri.Values.SelectMany(sharing => sharing)];
        }
    }

    /// <param name="owner">Null for any.</param>
    public Destination? Find(Text uri, string? owner)
    {
        lock (_lock)
        {
            foreach (Destination destination in CollectionsMarshal.AsSpan(_byUri.GetValueOrDefault(uri)))
            {
                if (owner is null || destination.Owner == owner)
                {
                    return destination;
                }
            }

            return null;
        }
    }

    /// <summary>Gives the owner's destination for a lasting URI, or null if the list is full.</summary>
    public Destination? Add(Text uri, string owner, out bool isNew)
    {
        lock (_lock)
        {
            Destination? destination = Find(uri, owner);
            isNew = destination is null && _count < MaxDestinations;
            if (isNew)
            {
                destination = new Destination(uri, owner);
                _byUri[uri] = [destination, .. _byUri.GetValueOrDefault(uri) ?? []];
                _count++;
            }

            return destination;
        }
    }

    public bool Remove(Text uri, string owner)
    {
        lock (_lock)
        {
            if (Find(uri, owner) is not { } destination)
            {
                return false;
            }

            _count--;
            destination.Forget();
            return _byUri[uri] is [_] ? _byUri.Remove(uri) : _byUri[uri].Remove(destination);
        }
    }

    /// <summary>
    /// Makes these the owner's only destinations. Those that stay keep their state, and are pinged again.
    /// </summary>
    public Dictionary<Text, Destination> Replace(string owner, IEnumerable<Text> uris)
    {
        HashSet<Text> wanted = [.. uris];
        Dictionary<Text, Destination> kept = [];
        lock (_lock)
        {
            foreach (Destination old in ToArray().Where(each => each.Owner == owner && !wanted.Contains(each.Uri)))
            {
                Remove(old.Uri, owner);
            }

            foreach (Destination destination in wanted.Select(uri => Add(uri, owner, out _)).OfType<Destination>())
            {
                destination.Failures = 0;
                kept.Add(destination.Uri, destination);
            }
        }

        return kept;
    }
}
