namespace Tandem.Proxy.Transactions;

/// <summary>
/// A received message with what the script had made of it, kept so that a later run can go on from there.
/// </summary>
internal sealed class SavedMessage
{
    private Block _bytes;
    private Block _edits;
    private LateSources _lateSources;
    private int _replyHeadersLength;
    private Text _replyBody;
    private Text _advertisedAddress;
    private int _advertisedPort;
    private Target _target;
    private ListenSocket? _firstSocket;
    private SipConnection? _connection;

    public bool IsEmpty => _bytes.IsEmpty;

    public ReadOnlySpan<byte> Bytes => _bytes.Bytes;

    public ListenSocket Socket { get; private set; } = null!;

    public Endpoint Source { get; private set; }

    public MessageMarks Marks { get; set; }

    public bool HasEdits => !_edits.IsEmpty;

    /// <summary>The branch flags of the first branch.</summary>
    public uint BranchFlags
    {
        get => _target.Flags;
        set => _target.Flags = value;
    }

    /// <summary>Keeps the bytes and the target, but not yet the edits.</summary>
    public void Save(Run run, BlockPool pool)
    {
        if (!IsEmpty)
        {
            Clear(pool);
        }

        _bytes = pool.Copy(run.Message.Bytes, run.Target.StoredLength);
        run.Target.CopyTo(ref _target, _bytes.Array!, _bytes.Length);
        Socket = run.Socket;
        _firstSocket = run.FirstSocket;
        _connection = run.Connection;
        Source = run.Source;
        Marks = run.Marks;
    }

    public void SaveEdits(Run run, BlockPool pool)
    {
        if (!run.Message.Bytes.SequenceEqual(Bytes))
        {
            ReplaceBytes(run.Message.Bytes, pool);
        }

        pool.Return(ref _edits);
        _replyHeadersLength = run.ReplyHeaders.Length;
        int length = run.Edits.FrozenLength;
        _edits = pool.Copy(run.ReplyHeaders.Written, length) with { Length = _replyHeadersLength + length };
        run.Edits.Freeze(_edits.Array.AsSpan(_replyHeadersLength), out _lateSources);
        _replyBody = run.ReplyBody.IsEmpty ? default : run.ReplyBody.Keep();
        _advertisedAddress = run.AdvertisedAddress.IsEmpty ? default : run.AdvertisedAddress.Keep();
        _advertisedPort = run.AdvertisedPort;
        Marks = run.Marks;
    }

    /// <summary>The run gets copies, so it may outlive what is saved here.</summary>
    public void LoadInto(Run run)
    {
        run.Load(_bytes.Bytes, Socket, Source);
        run.FirstSocket = _firstSocket;
        run.Connection = _connection;
        run.Target = _target.CopyTo(run.Arena);
        run.Marks = Marks & ~(MessageMarks.UriIsNew | MessageMarks.Answered);
        if (HasEdits)
        {
            run.ReplyHeaders.Write(_edits.Bytes[.._replyHeadersLength]);
            run.Edits.Thaw(_edits.Bytes[_replyHeadersLength..], _lateSources);
            run.ReplyBody = _replyBody;
            run.AdvertisedAddress = _advertisedAddress;
            run.AdvertisedPort = _advertisedPort;
        }
    }

    public void DropEdits(BlockPool pool)
    {
        pool.Return(ref _edits);
        _lateSources = default;
    }

    public void Clear(BlockPool pool)
    {
        pool.Return(ref _bytes);
        DropEdits(pool);
        _target = default;
        _connection = null;
    }

    // The edits address the run's bytes, which msg_apply_changes() may have replaced since they were saved.
    private void ReplaceBytes(ReadOnlySpan<byte> bytes, BlockPool pool)
    {
        Block earlier = _bytes;
        _bytes = pool.Copy(bytes, _target.StoredLength);
        _target = _target.CopyTo(_bytes.Array!, _bytes.Length);
        pool.Return(ref earlier);
    }
}
