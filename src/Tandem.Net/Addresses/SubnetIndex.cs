namespace Tandem.Net;

/// <summary>What a <see cref="SubnetIndex{T}"/> holds. Its order decides among the entries of one subnet.</summary>
internal interface ISubnetEntry<T> : IComparable<T>
{
    Subnet Subnet { get; }
}

/// <summary>
/// Finds the subnets that hold an address, without allocating. It is immutable.
/// </summary>
/// <remarks>
/// Two subnets either nest or lie apart. So once they are sorted by their first address, whichever hold an address
/// are among the last one that starts at or before it and those around that one: a binary search and a short climb.
/// </remarks>
internal sealed class SubnetIndex<T>
    where T : ISubnetEntry<T>
{
    private const int None = -1;

    private readonly T[] _entries;

    // One for each distinct subnet, those of IPv4 first.
    private readonly Node[] _nodes;

    // The nodes' first addresses. They lie apart from the nodes so that a search touches little memory.
    private readonly uint[] _v4Starts;
    private readonly UInt128[] _v6Starts;

    /// <param name="entries">Is sorted in place, and kept.</param>
    public SubnetIndex(T[] entries)
    {
        _entries = entries;
        Key[] keys = Array.ConvertAll(entries, entry => new Key(entry.Subnet));
        keys.AsSpan().Sort(entries.AsSpan());
        (int v4Count, int v6Count) = CountDistinct(keys);
        _nodes = new Node[v4Count + v6Count];
        _v4Starts = new uint[v4Count];
        _v6Starts = new UInt128[v6Count];

        int first = 0;
        for (int node = 0; node < _nodes.Length; node++)
        {
            int end = first + 1;
            while (end < keys.Length && keys[end] == keys[first])
            {
                end++;
            }

            entries.AsSpan(first..end).Sort();
            Add(node, keys[first].Subnet, first..end);
            first = end;
        }
    }

    /// <summary>By address, IPv4 first.</summary>
    public ReadOnlySpan<T> Entries => _entries;

    /// <summary>The entries of each subnet that holds an address, from the narrowest subnet to the widest.</summary>
    public Matches Holding(IpAddress address) => Holding(address, address.ByteCount * 8);

    /// <summary>The same for the subnets that hold the whole of one, itself included.</summary>
    public Matches Holding(Subnet subnet) => Holding(subnet.Address, subnet.PrefixLength);

    private static (int V4, int V6) CountDistinct(Key[] keys)
    {
        (int v4, int v6) = (0, 0);
        for (int i = 0; i < keys.Length; i++)
        {
            if (i == 0 || keys[i] != keys[i - 1])
            {
                (v4, v6) = keys[i].Subnet.Address.IsV6 ? (v4, v6 + 1) : (v4 + 1, v6);
            }
        }

        return (v4, v6);
    }

    private static int LastUpTo<TStart>(TStart[] starts, TStart address)
        where TStart : IComparable<TStart>
    {
        int low = 0;
        int high = starts.Length;
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            if (starts[middle].CompareTo(address) <= 0)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low - 1;
    }

    private void Add(int node, Subnet subnet, Range entries)
    {
        if (subnet.Address.IsV6)
        {
            _v6Starts[node - _v4Starts.Length] = subnet.Address.Bits;
        }
        else
        {
            _v4Starts[node] = subnet.Address.V4;
        }

        int previous = node == _v4Starts.Length ? None : node - 1;
        int parent = Climb(previous, subnet.Address, subnet.PrefixLength);
        _nodes[node] = new Node(entries, parent, subnet.PrefixLength);
    }

    private Matches Holding(IpAddress address, int prefixLength)
    {
        int last = address.IsV6 ? LastUpTo(_v6Starts, address.Bits) : LastUpTo(_v4Starts, address.V4);
        int node = last != None && address.IsV6 ? _v4Starts.Length + last : last;
        return new Matches(this, Climb(node, address, prefixLength));
    }

    /// <summary>The first of a node and those around it that holds a subnet of its family.</summary>
    private int Climb(int node, IpAddress address, int prefixLength)
    {
        while (node != None && _nodes[node].PrefixLength > Math.Min(prefixLength, BitsInCommon(node, address)))
        {
            node = _nodes[node].Parent;
        }

        return node;
    }

    private int BitsInCommon(int node, IpAddress address) => address.IsV6
        ? (int)UInt128.LeadingZeroCount(_v6Starts[node - _v4Starts.Length] ^ address.Bits)
        : (int)uint.LeadingZeroCount(_v4Starts[node] ^ address.V4);

    internal struct Matches(SubnetIndex<T> index, int narrowest)
    {
        private int _current = None;
        private int _next = narrowest;

        /// <summary>The entries of one subnet, in their own order; never empty.</summary>
        public readonly ReadOnlySpan<T> Current => index._entries.AsSpan(index._nodes[_current].Entries);

        public readonly Matches GetEnumerator() => this;

        public bool MoveNext()
        {
            _current = _next;
            _next = _current == None ? None : index._nodes[_current].Parent;
            return _current != None;
        }
    }

    /// <param name="Parent">The narrowest other subnet that holds this one.</param>
    private readonly record struct Node(Range Entries, int Parent, int PrefixLength);

    /// <summary>Puts a subnet right before those inside it.</summary>
    private readonly record struct Key(Subnet Subnet) : IComparable<Key>
    {
        public int CompareTo(Key other)
        {
            (IpAddress mine, IpAddress theirs) = (Subnet.Address, other.Subnet.Address);
            if (mine == theirs)
            {
                return Subnet.PrefixLength - other.Subnet.PrefixLength;
            }

            return mine.IsV6 == theirs.IsV6 ? mine.Bits.CompareTo(theirs.Bits) : mine.IsV6.CompareTo(theirs.IsV6);
        }
    }
}
