namespace Tandem.Proxy.Transactions;

/// <summary>Names a transaction from anywhere: <c>$T(id_index)</c> and <c>$T(id_label)</c>.</summary>
/// <param name="Index">The worker's number, and the slot in its table.</param>
/// <param name="Label">Random, so that a slot's next transaction is not taken for this one, nor any guessed.</param>
internal readonly record struct TransactionId(uint Index, uint Label)
{
    public const int SlotBits = 22;

    public int Worker => (int)(Index >> SlotBits);

    public int Slot => (int)(Index & ((1 << SlotBits) - 1));

    public static TransactionId Of(int worker, int slot, uint label) => new((uint)((worker << SlotBits) | slot), label);
}

/// <summary>
/// The branch parameter of a stateful request, which leads its replies straight to their transaction.
/// </summary>
internal readonly record struct BranchId(TransactionId Transaction, int Branch)
{
    // z9hG4bK, the index, a dot, the label, the server's mark, a dot and the branch.
    public const int Length = 35;

    public static bool TryParse(ReadOnlySpan<byte> text, out BranchId id)
    {
        id = default;
        if (text.Length != Length || text[15] != '.' || !text.StartsWith(Via.MagicCookie)
            || !Hex.TryParse(text[7..15], out uint index)
            || !Hex.TryParse(text[16..24], out uint label)
            || !Hex.TryParse(text[33..], out uint branch))
        {
            return false;
        }

        id = new BranchId(new TransactionId(index, label), (int)branch);
        return true;
    }

    /// <summary>Reads it from bytes that are not parsed. Null for a request, or for a branch that is not ours.</summary>
    public static BranchId? OfReply(ReadOnlySpan<byte> message) => Steering.IsReply(message) ? Find(message) : null;

    public static BranchId? OfRequest(ReadOnlySpan<byte> message) => Steering.IsReply(message) ? null : Find(message);

    /// <param name="mark">Differs between servers and between starts, to keep the branch unique in space and time.</param>
    public ReadOnlySpan<byte> Write(ulong mark, Span<byte> text)
    {
        Via.MagicCookie.CopyTo(text);
        Hex.Write(Transaction.Index, text[7..15]);
        text[15] = text[32] = (byte)'.';
        Hex.Write(Transaction.Label, text[16..24]);
        Hex.Write(mark, text[24..32]);
        Hex.Write((ulong)Branch, text[33..Length]);
        return text[..Length];
    }

    private static BranchId? Find(ReadOnlySpan<byte> message) =>
        TryParse(Steering.FindBranch(message), out BranchId id) ? id : null;
}
