namespace Tandem.Proxy;

/// <summary>
/// One place that a request is to go: the Request-URI and what belongs to it. Its texts end with the run.
/// </summary>
internal struct Target()
{
    public Text Uri { get; set; }

    /// <summary><c>$du</c>: the next hop, if it is not the URI's host.</summary>
    public Text DestinationUri { get; set; }

    /// <summary>The values of a Route header to add, from a registration's Path.</summary>
    public Text Path { get; set; }

    public QValue Q { get; set; } = QValue.Unspecified;

    /// <summary><c>$fs</c>: the socket to send from.</summary>
    public ListenSocket? Socket { get; set; }

    /// <summary>The branch flags.</summary>
    public uint Flags { get; set; }

    /// <summary>The rest describes the registration that it came from.</summary>
    public Text Instance { get; set; }

    public uint RegId { get; set; }

    /// <summary>The connection that it was made over, which is taken if it still leads to the next hop.</summary>
    public int ConnectionId { get; set; }

    public Text Ruid { get; set; }

    public Text UserAgent { get; set; }

    public readonly Text NextHop => DestinationUri.IsEmpty ? Uri : DestinationUri;

    /// <summary>The room that <see cref="CopyTo(byte[], int)"/> needs.</summary>
    public readonly int StoredLength => Uri.StoredLength + DestinationUri.StoredLength + Path.StoredLength
        + Instance.StoredLength + Ruid.StoredLength + UserAgent.StoredLength;

    /// <summary>Makes it as new, in place.</summary>
    public void Clear()
    {
        this = default;
        Q = QValue.Unspecified;
    }

    /// <summary>A copy that outlives the run.</summary>
    public readonly Target Keep() => CopyTo(new byte[StoredLength], 0);

    public readonly Target CopyTo(Arena arena)
    {
        int offset = arena.Reserve(StoredLength, out byte[] block);
        return CopyTo(block, offset);
    }

    /// <summary>A copy whose texts lie in an array, from an offset.</summary>
    public readonly Target CopyTo(byte[] array, int offset)
    {
        Target copy = default;
        CopyTo(ref copy, array, offset);
        return copy;
    }

    /// <summary>The same in place, which spares a target on the heap the copy of the whole.</summary>
    public readonly void CopyTo(ref Target copy, byte[] array, int offset)
    {
        copy.Uri = Copy(Uri, array, ref offset);
        copy.DestinationUri = Copy(DestinationUri, array, ref offset);
        copy.Path = Copy(Path, array, ref offset);
        copy.Instance = Copy(Instance, array, ref offset);
        copy.Ruid = Copy(Ruid, array, ref offset);
        copy.UserAgent = Copy(UserAgent, array, ref offset);
        (copy.Q, copy.Socket, copy.Flags, copy.RegId, copy.ConnectionId) = (Q, Socket, Flags, RegId, ConnectionId);
    }

    private static Text Copy(Text text, byte[] array, ref int offset)
    {
        if (text.IsEmpty)
        {
            return Text.Empty;
        }

        Text copy = text.CopyTo(array, offset);
        offset += copy.StoredLength;
        return copy;
    }
}
